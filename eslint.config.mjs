import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const layer = (...names) => ({
  regex: `(^|/)(${names.join('|')})(/|$)`,
  message: 'Imports point inwards: api and infrastructure, then application, then domain.',
});
const packagesOtherThan = (...allowed) => ({
  regex: `^(?!\\.|node:|(${allowed.join('|')})(/|$))`,
  message: 'This layer takes no framework or driver.',
});
const wiring = layer('cli', 'main', 'app\\.module', 'service');
const eventStoreClient = {
  regex: '^@(eventstore|grpc)/',
  message: 'The EventStoreDB client belongs in event-store/eventstoredb.',
};
const drivers = { regex: '^(typeorm|pg|mssql|better-sqlite3)(/|$)', message: 'Use a port.' };

/** Each folder of infrastructure may import only those before it. */
const FLOORS = [
  'config',
  'logging',
  'database',
  'event-store',
  'instances',
  'mapping',
  'changes',
  'orders',
  'sync',
  'switching',
  'repositories',
  'erasure',
  'health',
  'webhooks',
  'maintenance',
  'transfer',
];
const floors = (names, message) => ({
  regex: `^(\\.\\./)+((infrastructure|persistence)/)?(${names.join('|')})(/|$)`,
  message,
});
const WIRING_FILES = [
  'aggregates',
  'entities',
  'persistence\\.module',
  'publishing\\.module',
  'stores\\.module',
];
const above = (floor) =>
  floors(
    [...FLOORS.slice(FLOORS.indexOf(floor) + 1), ...WIRING_FILES],
    `Only the folders before ${floor}/ may be imported.`,
  );

const forbid = (folder, ...patterns) => ({
  files: [`src/${folder}**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/node_modules', 'bench/dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts', 'bench/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  forbid('', eventStoreClient),
  forbid(
    'kernel/',
    layer('domain', 'application', 'persistence', 'infrastructure', 'api'),
    wiring,
    packagesOtherThan('zod'),
  ),
  forbid(
    'domain/',
    layer('application', 'persistence', 'infrastructure', 'api'),
    wiring,
    packagesOtherThan('currency-codes', 'uuid', 'validator', 'zod'),
  ),
  forbid(
    'application/',
    layer('persistence', 'infrastructure', 'api'),
    wiring,
    packagesOtherThan('@nestjs/common'),
  ),
  forbid('api/', layer('persistence', 'infrastructure'), wiring, drivers, eventStoreClient),
  forbid('infrastructure/', layer('api'), wiring, eventStoreClient),
  FLOORS.map((floor) =>
    forbid(
      `{infrastructure,persistence}/${floor}/`,
      layer('api'),
      wiring,
      eventStoreClient,
      above(floor),
    ),
  ),
  forbid('persistence/event-store/eventstoredb/', layer('api'), wiring, above('event-store')),
  forbid(
    'cli/',
    drivers,
    eventStoreClient,
    floors(
      FLOORS.slice(2, FLOORS.indexOf('maintenance')),
      'A command calls the services in maintenance/ and transfer/.',
    ),
  ),
);
