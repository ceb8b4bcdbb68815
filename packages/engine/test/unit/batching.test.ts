import { setImmediate as endOfTurn } from 'node:timers/promises';
import { batchedLookup } from '../../src/persistence/database/batching/batched-lookup';
import { EARLY_BATCH, GroupCommit } from '../../src/persistence/database/batching/group-commit';
import { range } from '../../../../test/support/stored-events';

/** Each gives a function that asks for one number, and sends the numbers of a batch to `send`. */
const KINDS = {
  'look-ups': (send) => {
    const find = batchedLookup(async (keys) => {
      await send(keys.map(({ id }) => id));
      return keys.map(({ id, n }) => [id, n]);
    });
    return async (id) => expect(await find({ id })).toEqual([[id, expect.any(Number)]]);
  },
  commits: (send) => {
    const groups = new GroupCommit((writes) => send(writes.flatMap(({ rows }) => rows)));
    return (id) => groups.commit(`${id}`.padStart(3), [{ rows: [id] }]);
  },
};

describe.each(Object.keys(KINDS))('%s', (kind) => {
  let sent, ask;
  beforeEach(() => {
    sent = [];
    ask = KINDS[kind]((batch) => {
      sent.push(batch);
      return endOfTurn();
    });
  });

  test('a few leave together at the end of the turn', async () => {
    const asked = range(3).map(ask);
    await Promise.resolve();
    expect(sent).toEqual([]);
    await Promise.all(asked);
    expect(sent).toEqual([[0, 1, 2]]);
  });

  test('of many, the first leave at once and the rest later, each of them once', async () => {
    const numbers = range(5 * EARLY_BATCH);
    const asked = numbers.map(ask);
    expect(sent).toEqual([range(EARLY_BATCH)]);
    await Promise.all(asked);
    await endOfTurn();
    expect(sent.flat()).toEqual(numbers);
    expect(sent[1].length).toBeGreaterThan(EARLY_BATCH);
  });

  test('none joins a batch that has left', async () => {
    await Promise.all([...range(EARLY_BATCH), 0].map(ask));
    expect(sent).toEqual([range(EARLY_BATCH), [0]]);
  });
});

afterEach(() => jest.useRealTimers());

test('callers who come back as soon as they are answered settle into two even groups', async () => {
  // On a busy machine, a group would otherwise tire of waiting for the one before it.
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'clearImmediate', 'nextTick'] });
  const sizes = [];
  const groups = new GroupCommit(async (writes) => {
    sizes.push(writes.length);
    await endOfTurn();
  });
  await Promise.all(
    range(6 * EARLY_BATCH).map(async (caller) => {
      while (sizes.length < 8) {
        await groups.commit(`${caller}`, [{ rows: [caller] }]);
        await endOfTurn();
      }
    }),
  );
  expect(sizes.slice(4, 8)).toEqual(Array(4).fill(3 * EARLY_BATCH));
});
