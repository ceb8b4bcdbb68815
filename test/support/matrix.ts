/** True under `npm run test:all` and `npm run test:integration`. See docs/testing.md. */
export const IS_FULL = process.env.TEST_MATRIX === 'full';
