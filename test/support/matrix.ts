/** True under `npm run test:all` and `npm run test:integration`. See docs/testing.md. */
export const IS_FULL = process.env.TEST_MATRIX === 'full';

/** For a load test, and for a costly repeat of another test on a second store or source. */
export const inFullMatrix = IS_FULL ? test : test.skip;
