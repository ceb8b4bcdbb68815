const { existsSync } = require('node:fs');

const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
  module: { type: 'commonjs' },
};

/** Node can `require` these, and Jest cannot. */
const ESM_ONLY = [
  '@exodus/bytes',
  'p-limit',
  'yocto-queue',
  'temporal-polyfill',
  'temporal-spec',
  'temporal-utils',
  'content-disposition',
  'any-ascii',
  'jose',
  'oauth4webapi',
  'openid-client',
];

/** As the engine chooses. Two copies of SQLite in one process would undo each other's locks. */
const HAS_SQLITE_13 =
  process.versions.napi >= 10 && existsSync(`${__dirname}/node_modules/better-sqlite3-13`);

const TEST_ROOTS = [`${__dirname}/test`, `${__dirname}/packages/engine/test`];

const project = (displayName, ...folders) => ({
  displayName,
  roots: folders
    .flatMap((folder) => TEST_ROOTS.map((root) => `${root}/${folder}`))
    .filter(existsSync),
  testMatch: ['**/*.test.ts'],
  setupFilesAfterEnv: ['<rootDir>/test/support/full-matrix-only.cjs'],
  testEnvironmentOptions: { globalsCleanup: 'off' },
  transform: { '\\.[jt]s$': ['@swc/jest', swc] },
  moduleNameMapper: {
    // Without this, a test would load the engine twice: its source, and its build.
    '^(?:ordertrail|@ordertrail/engine)/(\\w+)$': '<rootDir>/packages/engine/src/$1',
    // A dynamic import names the file that TypeScript will write.
    '^(\\..*)\\.js$': ['$1.js', '$1.ts'],
    ...(HAS_SQLITE_13 && { '^better-sqlite3$': 'better-sqlite3-13' }),
  },
  transformIgnorePatterns: [
    `/node_modules/(?!(.*/)?(${ESM_ONLY.join('|')})/)`,
    '<rootDir>/(packages/engine/)?dist/',
  ],
});

/** Suites that start the service many times, or wait for an instance to fall silent. */
const SLOW_SUITES = [
  'contract/books',
  'contract/changes-across-switches',
  'contract/codecs',
  'contract/console-forms',
  'contract/erasure',
  'contract/erasure-faults',
  'contract/erasure-traces',
  'contract/find',
  'contract/host',
  'contract/host-tracing',
  'contract/import',
  'contract/import-orders',
  'contract/instances',
  'contract/live-switch',
  'contract/long-streams',
  'contract/lost-streams',
  'contract/migrating-under-instances',
  'contract/page-sizes',
  'contract/projections',
  'contract/read-back',
  'contract/refused-rows',
  'contract/remedies',
  'contract/repeated-appends',
  'contract/restores',
  'contract/rights',
  'contract/shop-orders',
  'contract/slips',
  'contract/stale-columns',
  'contract/stream-prefix',
  'contract/subscribers',
  'contract/unreadable-streams',
  'contract/webhook-halts',
  'contract/webhook-queue',
  'e2e/damage',
  'e2e/erasure',
  'e2e/eventstoredb/deposed-leader',
  'e2e/live-switch',
  'e2e/logins',
  'e2e/operation',
  'e2e/order-model',
  'e2e/outages',
  'e2e/sqlite-faults',
  'e2e/store-loss',
  'e2e/switch-processes',
  'e2e/tenancy',
  'e2e/transfer',
];

const pathsOf = (suite) => TEST_ROOTS.map((root) => `${root}/${suite}.test.ts`);

// No suite is in both of these.
const local = {
  ...project('local', 'unit', 'contract', 'e2e'),
  testPathIgnorePatterns: SLOW_SUITES.flatMap(pathsOf),
};
const slow = {
  ...project('slow', 'slow', 'contract', 'e2e'),
  testMatch: ['slow/*', ...SLOW_SUITES].flatMap(pathsOf),
};

const HAS_SERVERS = ['POSTGRES', 'MSSQL', 'EVENTSTORE'].some(
  (name) => process.env[`TEST_${name}_URL`],
);
const integration = {
  ...project('integration', 'contract', 'integration'),
  globals: { ON_SERVERS: true },
};

module.exports = {
  // There to end a hang. Many tests start several processes, on a machine that may be busy.
  testTimeout: 180_000,
  // More than a small machine has cores, as a suite spends part of its time waiting.
  maxWorkers: 4,
  // Each suite leaves its modules behind in the worker that ran it.
  workerIdleMemoryLimit: '1GB',
  testSequencer: './test/support/longest-first.cjs',
  projects: [
    local,
    slow,
    ...(HAS_SERVERS ? [integration] : []),
    project('chaos', 'chaos'),
    project('browser', 'browser'),
    project('package', 'package'),
    ...(process.env.FREEZE ? [project('freeze', 'freeze')] : []),
  ],
};
