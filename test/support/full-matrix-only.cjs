// Runs before each suite. In the short matrix it has these costly ones reported as skipped, which keeps
// the gate within its time. `npm run test:all` runs them.
const SUITES = [
  'chaos/operator-model',
  'slow/import-script',
  'slow/merged-histories',
  'slow/switch-reports',
  'slow/unwritable-output',
  ...(globalThis.ON_SERVERS ? ['contract/restores'] : []),
];

const { expect, test } = globalThis;
const path = expect.getState().testPath.replaceAll('\\', '/');
if (
  process.env.TEST_MATRIX === 'short' &&
  SUITES.some((suite) => path.endsWith(`/${suite}.test.ts`))
)
  globalThis.test = Object.assign(test.skip, { skip: test.skip });
