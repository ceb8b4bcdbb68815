import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const layer = (...names) => ({
  regex: `^\\.(.*/)(${names.join('|')})(/|$)`,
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

// The wall, from either side.
const pastEntryPoint = {
  regex: '^[./]+(kernel|persistence)/',
  message: 'The service uses the engine through its two entry points alone.',
};
const theService = [
  {
    ...layer('domain', 'application', 'infrastructure', 'api'),
    message: 'The engine knows no order.',
  },
  wiring,
];

/** Each folder of the engine may import only those before it. */
const FOLDERS = [
  'config',
  'database',
  'event-store',
  'instances',
  'mapping',
  'changes',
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
  files: [`src/${folder}**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const inService = (folder, ...patterns) =>
  forbid(folder, pastEntryPoint, eventStoreClient, ...patterns);

export default defineConfig(
  { ignores: ['**/dist', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['test/**/*.ts', 'bench/**/*.ts', 'examples/**/*.ts'],
    extends: [ts.configs.recommended],
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  inService(''),
  inService(
    'domain/',
    layer('application', 'persistence', 'infrastructure', 'api'),
    wiring,
    packagesOtherThan('currency-codes', 'validator', 'zod'),
  ),
  inService(
    'application/',
    layer('persistence', 'infrastructure', 'api'),
    wiring,
    packagesOtherThan('@nestjs/common', 'any-ascii', 'p-limit', 'temporal-polyfill'),
  ),
  inService('api/', layer('persistence', 'infrastructure'), wiring, drivers),
  inService('infrastructure/', layer('api'), wiring),
  inService('cli/', drivers),
  forbid('kernel/', ...theService, layer('persistence'), packagesOtherThan('zod')),
  forbid('persistence/', ...theService, eventStoreClient),
  FOLDERS.map((name) =>
    forbid(`persistence/${name}/`, ...theService, eventStoreClient, after(name)),
  ),
  forbid('persistence/event-store/eventstoredb/', ...theService, after('event-store')),
  {
    // The host owns the process.
    files: ['src/{kernel,persistence}/**/*.ts'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'process', allowProperties: ['pid', 'nextTick'] },
      ],
    },
  },
);
