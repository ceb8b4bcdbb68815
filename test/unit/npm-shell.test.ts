import { endsWithRunning } from '../../src/cli/npm-shell';

const BIN = '/shop/node_modules/.bin/ordertrail';

test.each([
  ['ordertrail', BIN, true],
  ['"ordertrail" serve', BIN, true],
  ['ordertrail migrate && PORT=80 ordertrail >log 2>&1', BIN, true],
  ['node scripts/start.mjs', '/clone/scripts/start.mjs', true],
  ['node --max-old-space-size=256 dist/main', '/clone/dist/main.js', true],
  ['ordertrail &', BIN, false],
  ['ordertrail & sleep 1', BIN, false],
  ['setsid -f ordertrail', BIN, false],
  ['node deploy.js', BIN, false],
  ['', BIN, false],
])('the script %j waits for %s: %s', (script, program, expected) => {
  expect(endsWithRunning(script, program)).toBe(expected);
});
