// Runs before each suite. In the short matrix it has these costly ones reported as skipped, which keeps
// the gate within its time. `npm run test:all` runs them.
const COSTLY = [
  'chaos/operator-model',
  'e2e/damage',
  'e2e/live-switch',
  'package/adopt',
  'package/gift-cards',
  'slow/failover',
  'slow/merged-histories',
  'slow/released-prefix',
  'slow/rude-callers',
  'slow/search-index',
  'slow/sqlite-room',
  'slow/switch-reports',
  'slow/tracing',
  'slow/unwritable-output',
];
// The gate runs these on SQLite, and does not repeat them on PostgreSQL.
const REPEATS = [
  'changes-across-switches',
  'codecs',
  'console',
  'console-forms',
  'export-person',
  'live-switch',
  'long-streams',
  'personal',
  'read-back',
  'restores',
  'search-parts',
  'switching',
].map((name) => `contract/${name}`);
const SUITES = globalThis.ON_SERVERS ? REPEATS : COSTLY;

const { expect, test } = globalThis;
const path = expect.getState().testPath.replaceAll('\\', '/');
if (
  process.env.TEST_MATRIX === 'short' &&
  SUITES.some((suite) => path.endsWith(`/${suite}.test.ts`))
)
  globalThis.test = Object.assign(test.skip, { skip: test.skip });
