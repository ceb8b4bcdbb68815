import fc from 'fast-check';
import { setImmediate as endOfTurn } from 'node:timers/promises';
import { batchedLookup } from '../../src/persistence/database/batching/batched-lookup';
import { batchesOf, inBatches } from '../../src/persistence/sync/batches';
import { range } from '../../../../test/support/stored-events';

const MIB = 1024 * 1024;
const turns = async (count) => {
  for (let turn = 0; turn < count; turn++) await endOfTurn();
};

test('results keep their order, no more than the most are under way, and none outlasts a failure', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(3), { maxLength: 120, size: 'max' }),
      fc.integer({ min: 1, max: 40 }),
      fc.nat(200),
      fc.constantFrom(undefined, { bytesHandled: 0 }),
      async (waits, most, failing, meter) => {
        let [underWay, peak] = [0, 0];
        const work = async (n) => {
          peak = Math.max(peak, ++underWay);
          await turns(waits[n]);
          underWay--;
          if (n === failing) throw new Error('failed');
          return n;
        };
        const given = [];
        const outcome = await (async () => {
          for await (const batch of batchesOf(range(waits.length), most, work, meter))
            given.push(...batch);
        })().catch(({ message }) => message);

        expect([outcome, underWay]).toEqual([failing < waits.length ? 'failed' : undefined, 0]);
        expect(given).toEqual(range(outcome ? given.length : waits.length));
        expect(peak).toBeLessThanOrEqual(most);
      },
    ),
    { seed: 1, numRuns: 200 },
  ));

test('once items have proved large, few are in hand at a time', async () => {
  const meter = { bytesHandled: 0 };
  let [underWay, peak] = [0, 0];
  const work = async (n) => {
    underWay++;
    // The first large ones come as a surprise.
    if (n > 1000) peak = Math.max(peak, underWay);
    await turns(2);
    meter.bytesHandled += n < 500 ? 100 : MIB;
    underWay--;
  };
  await inBatches(range(2000), 250, work, meter);
  expect(peak).toBeLessThanOrEqual(16);
});

test('the two batches ask the database apart, so that neither waits for the other', async () => {
  const sizes = [];
  const find = batchedLookup(async (keys) => {
    sizes.push(keys.length);
    await turns(3);
    return [];
  });
  await inBatches(range(200), 200, (id) => find({ id }).then(() => find({ id })));
  expect(Math.max(...sizes)).toBeLessThanOrEqual(100);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(400);
});
