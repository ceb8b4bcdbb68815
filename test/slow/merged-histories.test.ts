import { backUp } from '../support/backups';
import { MUG } from '../support/client';
import { CLEAN, runRepair, runResolve, runVerify } from '../support/commands';
import { inFullMatrix } from '../support/matrix';
import { serve, skewedBy } from '../support/processes';
import { withOneOrder } from '../support/recovery';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const [OUTSIDE, EMBEDDED] = [{}, { EVENT_STORE_URL: '' }];

/** An order with a backup, and the ways in which its next changes can end up in an event store. */
async function withBackup(isClockBehind = false) {
  // A SQL store takes events into the middle of a stream, where a wrong merge passes for history.
  const order = await withOneOrder(fresh, 'sqlite+sqlite', 'dual');
  const { add, env, events, path } = order;
  await add(OUTSIDE, 'first');
  if (isClockBehind) {
    // After a change from the future, each version is a millisecond later than the one before.
    const service = await serve({ ...env, ...skewedBy(3600) });
    await service.api.must('POST', `${path}/items`, MUG);
    await service.stop();
  }
  const [restore, restoreEvents] = [await order.backUp(), await backUp(events)];
  const outside = {
    events: (skus: string[]) => add(OUTSIDE, ...skus),
    import: async (skus: string[]) => {
      await add(OUTSIDE, ...skus);
      await restoreEvents();
      await runRepair(env);
    },
    'import from state': async (skus: string[]) => {
      await add({ PERSISTENCE: 'state' }, ...skus);
      await add(OUTSIDE);
    },
  };
  const embedded = {
    events: (skus: string[]) => add(EMBEDDED, ...skus),
    import: async (skus: string[]) => {
      const { EVENT_STORE_URL } = (await fresh('sqlite+sqlite')).env;
      await add({ EVENT_STORE_URL }, ...skus);
      await add(EMBEDDED);
    },
  };
  return { ...order, restore, outside, embedded };
}

describe('a move to an event store that was used before', () => {
  describe.each([
    ['import', 'events', test],
    ['events', 'import', inFullMatrix],
    ['import', 'import', inFullMatrix],
    ['import from state', 'events', inFullMatrix],
  ])('with the %s of one path there, and the %s of another here', (there, here, repeat) => {
    const isRefused = async (theirs: string, when: string): Promise<void> => {
      const order = await withBackup(when === 'at the same times');
      const { outside, embedded, restore, refusal, skus, env, id } = order;
      if (when === 'here first') {
        await embedded[here](['x', 'y']);
        const comeBack = await order.backUp();
        await restore();
        await outside[there]([...theirs]);
        await comeBack();
      } else {
        await outside[there]([...theirs]);
        await restore();
        await embedded[here](['x', 'y']);
      }
      expect(await refusal()).toMatch(new RegExp(`diverged.*${id}`));
      expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0, resolved: 1 });
      expect(await skus()).toEqual(['first', 'x', 'y']);
      expect(await runVerify(env)).toMatchObject(CLEAN);
    };
    const title = 'is refused: %s against xy, %s';
    test.each([['abc', 'here first']])(title, isRefused);
    repeat.each([
      ['a', 'there first'],
      ['ab', 'there first'],
      ['abc', 'there first'],
      ['a', 'here first'],
      ['ab', 'here first'],
      ['ab', 'at the same times'],
      ['abc', 'at the same times'],
    ])(title, isRefused);
  });

  describe.each([
    ['right', false],
    ['behind', true],
  ])('with a clock that is %s', (_clock, isClockBehind) => {
    test.each([
      ['before', 'a', 'bc'],
      ['at', 'ab', 'c'],
      ['after', 'abc', ''],
    ])('merges one path, whose import is %s the last event here', async (_where, held, later) => {
      const { add, backUp, skus, env, outside } = await withBackup(isClockBehind);
      await add(EMBEDDED, 'a');
      if (held !== 'a') await add(EMBEDDED, 'b');
      const restore = await backUp();
      await outside.import([...held]);
      await restore();
      await add(EMBEDDED, ...later);
      expect(await skus()).toEqual(['first', 'a', 'b', 'c']);
      expect(await runVerify(env)).toMatchObject(CLEAN);
    });
  });

  test('does not hold against an import the changes that an operator gave up', async () => {
    const { add, restore, skus, env, id } = await withBackup();
    await add(OUTSIDE, 'a', 'b');
    await restore();
    await add({ ...EMBEDDED, PERSISTENCE: 'state' }, 'x');
    await runResolve(env, 'rows', id);
    await add(OUTSIDE);
    await add(EMBEDDED, 'y');
    expect(await skus()).toEqual(['first', 'x', 'y']);
  });

  test('does not take a repaired edit by hand for another path', async () => {
    const { add, database, skus, env } = await withBackup();
    const now = new Date().toISOString();
    await database.sql(`UPDATE orders SET shipping_city = 'Cork', updated_at = '${now}'`);
    await runRepair(env);
    await add(EMBEDDED, 'x');
    expect(await skus()).toEqual(['first', 'x']);
  });

  test('goes by the times alone where changes have no idempotency keys', async () => {
    const { run, path, restore, refusal, events, env } = await withBackup();
    const change = (api) => api.must('POST', `${path}/items`, MUG);
    const restoreEvents = await backUp(events);
    await run(OUTSIDE, async (api) => [await change(api), await change(api)]);
    await restoreEvents();
    await runRepair(env);
    await restore();
    await run(EMBEDDED, change);
    expect(await refusal()).toMatch(/diverged/);
  });
});
