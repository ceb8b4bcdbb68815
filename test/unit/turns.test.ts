import { AsyncLocalStorage } from 'node:async_hooks';
import { Turns } from '../../src/application/turns';
import { StoreUnavailable } from 'ordertrail/kernel';

afterEach(() => jest.useRealTimers());

test('a task that has missed its deadline while waiting is never begun, and the next is', async () => {
  jest.useFakeTimers();
  const turns = new Turns(1);
  const late = jest.fn();
  let finish;
  const settled = Promise.allSettled([
    turns.withDeadline(() => new Promise((resolve) => (finish = resolve))),
    turns.withDeadline(late),
  ]);
  await jest.runAllTimersAsync();
  expect((await settled)[1].reason).toBeInstanceOf(StoreUnavailable);
  finish();
  expect(await turns.withDeadline(async () => 'next')).toBe('next');
  expect(late).not.toHaveBeenCalled();
});

test("a task that has waited runs in its own caller's context, which holds the trace", async () => {
  const [turns, caller] = [new Turns(1), new AsyncLocalStorage()];
  const read = (name) => caller.run(name, () => turns.withDeadline(async () => caller.getStore()));
  expect(await Promise.all(['a', 'b', 'c'].map(read))).toEqual(['a', 'b', 'c']);
});
