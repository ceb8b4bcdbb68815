import { progressFor } from '../../src/infrastructure/logging/progress';
import { recordingLogger } from '../support/in-process';

function run(isTTY) {
  const { lines, log } = recordingLogger();
  const drawn = [];
  const task = progressFor(log, { isTTY, write: (text) => drawn.push(text) })('Working', 10);
  task.advance(5);
  task.advance(5);
  task.finish();
  return { drawn, logged: lines.map(({ msg, done, total }) => `${msg} ${done}/${total}`) };
}

test('a terminal gets a bar', () => {
  const { drawn, logged } = run(true);
  expect(drawn[0]).toContain(`Working [${'#'.repeat(15)}${'.'.repeat(15)}] 5/10`);
  expect(drawn.at(-1)).toContain('10/10\n');
  expect(logged).toEqual([]);
});

test('anything else gets log lines', () => {
  expect(run(false)).toEqual({ drawn: [], logged: ['Working 5/10', 'Working 10/10'] });
});
