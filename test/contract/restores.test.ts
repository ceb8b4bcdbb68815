import { CLEAN, runRebuild, runRepair, runResolve, runVerify } from '../support/commands';
import { withOneOrder } from '../support/recovery';
import { describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const [STATE, DUAL, EVENTS] = ['state', 'dual', 'events'].map((PERSISTENCE) => ({ PERSISTENCE }));
const UNAWARE = { ...STATE, EVENT_STORE_URL: '' };

// PostgreSQL copies only an idle database, and a pooler keeps its connections open.
const COPYABLE = process.env.TEST_POOLED ? /^sqlite\+/ : /^(sqlite|postgres)\+/;

describeEach(LAYOUTS.filter((layout) => COPYABLE.test(layout)))(
  'a database that is restored from a backup: %s',
  (layout) => {
    test.each(['events', 'dual', 'state'])(
      'from a stretch under state, it undoes nothing when it starts under %s',
      async (PERSISTENCE) => {
        const { add, backUp, run, path } = await withOneOrder(fresh, layout, 'dual');
        await add(STATE, 'a');
        const restore = await backUp();
        await add(STATE, 'b');
        await run(STATE, (api) => api.must('POST', `${path}/confirm`));
        const delivered = await run(EVENTS, async (api) => {
          await api.must('POST', `${path}/ship`, { carrier: 'DHL' });
          return api.must('POST', `${path}/deliver`);
        });
        await restore();
        expect(await run({ PERSISTENCE }, (api) => api.must('GET', path))).toEqual(delivered);
        expect(await add({ PERSISTENCE }, 'a', 'b')).toEqual(['replay', 'replay']);
      },
    );

    test.each([
      ['', 'start'],
      ['', 'commands'],
      [`, updated_at = '<now>'`, 'commands'],
    ])('under dual, a row that was edited by hand%s keeps later changes: %s', async (more, way) => {
      const { add, backUp, run, path, env, database } = await withOneOrder(fresh, layout, 'dual');
      await database.sql(
        `UPDATE orders SET shipping_city = 'Cork'${more.replace('<now>', new Date().toISOString())}`,
      );
      const restore = await backUp();
      await add(DUAL, 'a', 'b');
      const before = await run(DUAL, (api) => api.must('GET', path));
      await restore();
      if (way === 'commands') {
        expect(await runRebuild(env)).toMatchObject({ code: 0, rebuilt: 1 });
        expect(await runRepair(env)).toMatchObject({ code: 0 });
        expect(await runVerify(env)).toMatchObject(CLEAN);
      }
      expect(await run(DUAL, (api) => api.must('GET', path))).toEqual(before);
    });

    describe.each(['dual', 'events'])('under %s', (mode) => {
      test.each([
        ['nothing', () => {}],
        ['rebuild', runRebuild],
        ['verify --repair', runRepair],
      ])('repeated requests are replays, after %s', async (_name, recover) => {
        const { add, backUp, run, env, skus } = await withOneOrder(fresh, layout, mode);
        const create = (api) => api.post('/orders', {}, { 'idempotency-key': 'new' });
        const restore = await backUp();
        await add({}, 'a', 'b');
        const created = await run({}, create);
        await restore();
        await recover(env);
        expect(await run({}, create)).toMatchObject({
          headers: { 'idempotent-replayed': 'true' },
          body: created.body,
        });
        expect(await add({}, 'a', 'b', 'c')).toEqual(['replay', 'replay', 201]);
        expect(await skus()).toEqual(['a', 'b', 'c']);
        expect(await runVerify(env)).toMatchObject(CLEAN);
      });

      test.each([
        ['rows', ['x'], ['x']],
        ['stream', ['x', 'y', 'z'], ['a', 'b']],
        ['rows', ['x', 'y'], ['x', 'y']],
      ])(
        'if it goes on without its event store, both sides are kept until the %s are chosen (%j)',
        async (side, added, kept) => {
          const { add, backUp, refusal, env, id, skus, history } = await withOneOrder(
            fresh,
            layout,
            mode,
          );
          await add(STATE);
          const restore = await backUp();
          await add({}, 'a', 'b');
          await restore();
          await add(UNAWARE, ...added);

          for (const settings of [{}, STATE, {}]) {
            expect(await refusal(settings)).toMatch(
              new RegExp(`diverged.*${id}.*ordertrail resolve`),
            );
          }
          expect(await skus(UNAWARE)).toEqual(added);
          expect(await runResolve(env)).toMatchObject({
            code: 1,
            orders: [
              {
                id,
                relation: 'diverged',
                rows: { version: 2 + added.length },
                stream: { version: 4 },
              },
            ],
          });
          expect(await runResolve(env, side)).toMatchObject({ code: 0, resolved: 1 });
          expect(await skus()).toEqual(kept);
          expect((await history()).slice(3)).toEqual([
            '3 ItemAdded',
            '4 ItemAdded',
            `${Math.max(4, 2 + added.length) + 1} OrderImported`,
          ]);
          expect(await runVerify(env)).toMatchObject(CLEAN);
        },
      );
    });

    test('if it goes on in its own event tables, the move back is refused', async () => {
      const { add, backUp, refusal, env, id, skus } = await withOneOrder(fresh, layout, 'dual');
      const restore = await backUp();
      await add({}, 'a');
      await restore();
      await add({ EVENT_STORE_URL: '' }, 'x', 'y');
      expect(await refusal()).toMatch(new RegExp(`diverged.*${id}`));
      expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0, resolved: 1 });
      expect(await skus()).toEqual(['x', 'y']);
      expect(await runVerify(env)).toMatchObject(CLEAN);
    });
  },
);
