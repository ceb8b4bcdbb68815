import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const layer = (...names) => ({
  regex: `^\\.(.*/)(${names.join('|')})(/|$)`,
  message: 'Imports point inwards: see the diagram in docs/architecture.md.',
});
const packagesOtherThan = (...allowed) => ({
  regex: `^(?!\\.|node:|(${allowed.join('|')})(/|$))`,
  message: 'This layer takes no framework or driver.',
});
const WEB = ['http', 'api', 'console', 'tracking'];
const wiring = layer('cli', 'main', 'app\\.module', 'service');
const eventStoreClient = {
  regex: '^@(eventstore|grpc)/',
  message: 'The EventStoreDB client belongs in event-store/eventstoredb.',
};
const drivers = { regex: '^(typeorm|pg|mssql|better-sqlite3)(/|$)', message: 'Use a port.' };

// The wall, from either side.
const pastEntryPoint = {
  regex: '^[./]+packages/',
  message: 'The service imports the engine as ordertrail/kernel and ordertrail/persistence alone.',
};
const persistence = { regex: '^ordertrail/persistence$', message: 'Use a port of the kernel.' };
const theService = { regex: '^(ordertrail|[./]+src)(/|$)', message: 'The engine knows no order.' };

/** Each folder of the engine may import only those before it. */
const FOLDERS = [
  'config',
  'database',
  'event-store',
  'instances',
  'mapping',
  'changes',
  'delivery',
  'sync',
  'switching',
  'repositories',
  'erasure',
  'health',
  'transfer',
  'admin',
];
const after = (folder) => ({
  regex: `^(\\.\\./)+(${[...FOLDERS.slice(FOLDERS.indexOf(folder) + 1), 'index'].join('|')})(/|$)`,
  message: `Only the folders before ${folder}/ may be imported.`,
});

const forbid = (folder, ...patterns) => ({
  files: [`${folder}**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const inService = (folder, ...patterns) =>
  forbid(`src/${folder}`, pastEntryPoint, eventStoreClient, ...patterns);
const inWeb = (folder, ...others) =>
  inService(folder, persistence, layer('infrastructure', ...others), wiring, drivers);
const inEngine = (folder, ...patterns) =>
  forbid(`packages/engine/src/${folder}`, theService, ...patterns);

export default defineConfig(
  { ignores: ['**/dist', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/test/**/*.ts', 'bench/**/*.ts', 'examples/**/*.ts'],
    extends: [ts.configs.recommended],
  },
  {
    files: ['**/src/**/*.ts'],
    ignores: ['examples/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  inService(''),
  inService(
    'domain/',
    persistence,
    layer('application', 'infrastructure', ...WEB),
    wiring,
    packagesOtherThan('currency-codes', 'ordertrail', 'validator', 'zod'),
  ),
  inService(
    'application/',
    persistence,
    layer('infrastructure', ...WEB),
    wiring,
    packagesOtherThan('@nestjs/common', 'any-ascii', 'ordertrail', 'p-limit', 'temporal-polyfill'),
  ),
  inWeb('http/', 'api', 'console', 'tracking'),
  inWeb('api/', 'console', 'tracking'),
  inWeb('console/', 'tracking'),
  inWeb('tracking/', 'console'),
  inService('infrastructure/', layer(...WEB), wiring),
  inService('cli/', layer('console', 'tracking'), drivers),
  inEngine('kernel/', layer('persistence'), packagesOtherThan('zod')),
  inEngine('persistence/', eventStoreClient),
  FOLDERS.map((name) => inEngine(`persistence/${name}/`, eventStoreClient, after(name))),
  inEngine('persistence/event-store/eventstoredb/', after('event-store')),
  {
    // The host owns the process.
    files: ['packages/engine/src/**/*.ts'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'process', allowProperties: ['pid', 'nextTick', 'versions'] },
      ],
    },
  },
);
