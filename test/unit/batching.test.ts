import { setImmediate as endOfTurn } from 'node:timers/promises';
import { batchedLookup } from '../../src/infrastructure/database/batching/batched-lookup';
import { EARLY_BATCH } from '../../src/infrastructure/database/batching/early-start';
import { GroupCommit } from '../../src/infrastructure/database/batching/group-commit';
import { range } from '../support/stored-events';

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

  test('of many, the first leave at once and the rest together, each of them once', async () => {
    const numbers = range(5 * EARLY_BATCH);
    const [first, rest] = [numbers.slice(0, EARLY_BATCH), numbers.slice(EARLY_BATCH)];
    const asked = numbers.map(ask);
    expect(sent).toEqual([first]);
    await Promise.all(asked);
    await endOfTurn();
    expect(sent).toEqual([first, rest]);
  });

  test('none joins a batch that has left', async () => {
    await Promise.all([...range(EARLY_BATCH), 0].map(ask));
    expect(sent).toEqual([range(EARLY_BATCH), [0]]);
  });
});
