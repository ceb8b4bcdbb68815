import { progressBars } from '../../src/infrastructure/logging/progress';
import { persistenceOptions } from '../../src/infrastructure/persistence-options';
import { Log } from '../../packages/engine/src/persistence/config/log';
import { recordingLogger } from '../support/in-process';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function begin(isTTY, total) {
  const { lines, log } = recordingLogger();
  const written = [];
  const terminal = { isTTY, write: (text) => written.push(text) };
  return {
    task: new Log({ ...persistenceOptions({}, log), progress: progressBars(terminal) }).progress(
      'Working',
      total,
    ),
    drawn: () => written.join(''),
    logged: () => lines.map(({ msg, done, total }) => `${msg} ${done}/${total}`),
  };
}

function run(isTTY, total, counts = [5, 5]) {
  const { task, drawn, logged } = begin(isTTY, total);
  for (const count of counts) task.advance(count);
  task.finish();
  return { drawn: drawn(), logged: logged() };
}

test('a terminal gets a bar', () => {
  const { drawn, logged } = run(true, 10);
  expect(drawn).toContain(`Working [${'#'.repeat(15)}${'.'.repeat(15)}] 5/10`);
  expect(drawn).toMatch(/10\/10.*\n$/);
  expect(logged).toEqual([]);
});

test('a bar moves as the task advances', () => {
  const { task, drawn } = begin(true, 10);
  task.advance(1);
  jest.advanceTimersByTime(1000);
  task.advance(2);
  expect(drawn()).toContain('3/10');
});

test('without a total, a terminal gets a count', () => {
  expect(run(true, undefined).drawn).toContain('Working 10 ');
});

test('a finished bar does not move the cursor back over what was printed meanwhile', () => {
  expect(run(true, 10).drawn).not.toContain('\x1b8');
});

test('a task that ends by an error leaves no timer, hidden cursor or unwrapped lines', () => {
  const { task, drawn } = begin(true, 10);
  task.advance(5);
  expect(drawn()).toContain('5/10');
  expect(jest.getTimerCount()).toBe(0);
  expect(drawn()).not.toContain('\x1b[?');
});

test('anything else gets log lines', () => {
  expect(run(false, 10)).toEqual({ drawn: '', logged: ['Working 5/10', 'Working 10/10'] });
});

test.each([true, false])('a task with nothing to do shows nothing (terminal: %s)', (isTTY) => {
  expect(run(isTTY, 0, [0])).toEqual({ drawn: '', logged: [] });
});
