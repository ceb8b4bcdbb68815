import { backUp } from '../support/backups';
import { MUG } from '../support/client';
import { CLEAN, runRepair, runVerify } from '../support/commands';
import { withOneOrder } from '../support/recovery';
import { describeEach, LAYOUTS, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const IN_USE = /is in use with another database, by process \d+.*Correct DATABASE_URL/;

describeEach(LAYOUTS.filter((layout) => layout.startsWith('sqlite+')))(
  "an operator's slip: %s",
  (layout) => {
    const elsewhere = async () => {
      const { database } = await fresh('sqlite');
      return [{ DATABASE_URL: database.url }, database];
    };

    describe.each(['dual', 'events'])('under %s', (mode) => {
      test('what was done under a mistyped DATABASE_URL is there once it is corrected', async () => {
        const { run, path, env } = await withOneOrder(fresh, layout, mode);
        const [typo] = await elsewhere();
        const cancelled = await run(typo, (api) => api.must('POST', `${path}/cancel`));
        await run({}, async (api) => {
          expect((await api.post(`${path}/confirm`)).status).toBe(409);
          expect(await api.all('/orders')).toEqual([cancelled]);
          expect(await api.must('GET', `${path}?version=3`)).toEqual(cancelled);
        });
        expect(await runVerify(env)).toMatchObject(CLEAN);
      });

      test('a copy of the database, or an empty one, is refused beside the service', async () => {
        const { run, refusal, database, path, env, history } = await withOneOrder(
          fresh,
          layout,
          mode,
        );
        const [[staging, copy], [empty]] = [await elsewhere(), await elsewhere()];
        await run({}, async (api) => {
          await (
            await backUp(database)
          )(copy);
          expect(await refusal(staging)).toMatch(IN_USE);
          expect(
            await refusal({ ...staging, PERSISTENCE: mode === 'dual' ? 'events' : 'dual' }),
          ).toMatch(IN_USE);
          expect(await refusal(empty)).toMatch(IN_USE);
          await expect(runRepair({ ...env, ...staging })).rejects.toThrow(IN_USE);
          expect(await refusal()).toBe('It started.');
          await api.must('POST', `${path}/items`, MUG);
        });
        expect(await history()).toHaveLength(4);
      });
    });

    test('after a start without EVENT_STORE_URL, a later move brings all history', async () => {
      const { add, env, history } = await withOneOrder(fresh, layout, 'dual');
      const embedded = { EVENT_STORE_URL: '' };
      await add(embedded, 'a');
      await add({}, 'b');
      const whole = await history();
      expect(whole.map((event) => parseInt(event))).toEqual([0, 1, 2, 3, 4]);
      expect(await history({ ...embedded, PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL })).toEqual(
        whole,
      );
      expect(await runVerify({ ...env, ...embedded })).toMatchObject(CLEAN);
    });

    test('a move brings what a store missed in the middle, or names it', async () => {
      const { add, run, env, history, id } = await withOneOrder(fresh, layout, 'dual');
      const { env: other } = await fresh('sqlite+sqlite');
      const second = { EVENT_STORE_URL: other.EVENT_STORE_URL };
      await add(second, 'a', 'b');
      await add({}, 'c');
      await add({ ...second, PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL });
      const back = { PREVIOUS_EVENT_STORE_URL: second.EVENT_STORE_URL };
      const log = await run(back, (_api, { logs }) => JSON.stringify(logs));
      if (/grpc|eventstore/.test(layout)) {
        expect(log).toContain(`Versions 3 to 4 of order-${id} stay in the old event store`);
      } else {
        expect((await history()).slice(3)).toEqual([
          '3 ItemAdded',
          '4 ItemAdded',
          '4 OrderImported',
          '5 ItemAdded',
        ]);
      }
      expect(await runVerify(env)).toMatchObject(CLEAN);
    });
  },
);
