/** True under `npm test`. `npm run test:slow` runs the same suites in full. */
export const IS_QUICK = globalThis.IS_QUICK === true;

/** For a test that takes seconds, in a file whose others do not. */
export const slowTest = IS_QUICK ? test.skip : test;
