import { adminFor } from '../../src/cli/admin';
import { readSettings } from '../../src/infrastructure/config/settings';
import { Appends } from '../../packages/engine/src/persistence/event-store/eventstoredb/appends';
import { Retention } from '../../packages/engine/src/persistence/event-store/eventstoredb/retention';
import { backUp } from '../support/backups';
import { MUG } from '../support/client';
import { CLEAN, runResolve, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { recordingLogger, serving } from '../support/in-process';
import {
  MARKED,
  markedOrder,
  markersIn,
  markersInStore,
  markersInStores,
} from '../support/markers';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
afterEach(() => jest.restoreAllMocks());

/** An order that is erased in its rows, and not yet anywhere else. */
async function withErasureDue(env, work, prepare = async () => {}) {
  const storage = await openStorage(env);
  try {
    const order = newOrder(MARKED);
    await storage.repository.save(order, NOBODY);
    await prepare(order, storage);
    order.cancel();
    order.erase();
    await storage.repository.save(order, NOBODY);
    await work({ ...storage, order, scrubber: storage.runtime.scrubber });
  } finally {
    await storage.close();
  }
}

const untilClear = (stores) =>
  eventually(async () => expect(await markersInStores(stores)).toEqual([]));

describeEach(LAYOUTS)('on %s', (layout) => {
  test('history and exports are blank before the scrub, and a late snapshot is not stored', async () => {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE: 'events' };
    let early;
    await withErasureDue(
      env,
      async ({ order, store, orders, scrubber }) => {
        expect(await markersInStores(stores)).not.toEqual([]);
        expect(markersIn(await store.history(order, 0, 100))).toEqual([]);
        const invocation = { settings: readSettings(env), log: recordingLogger().log };
        const lines = [];
        for await (const line of adminFor(invocation).export()) lines.push(line);
        expect([lines.length, markersIn(lines)]).toEqual([3, []]);

        await scrubber.run();
        await orders.streams.saveSnapshot(early);
        expect(await markersInStores(stores)).toEqual([]);
      },
      async ({ id }, { orders }) =>
        orders.streams.saveSnapshot((early = await orders.streams.load(id))),
    );
  });
});

describeEach(LAYOUTS.filter((layout) => layout.includes('+')))(
  'with an outside store: %s',
  (layout) => {
    test('a relay that read the outbox before the erasure adds nothing after it', async () => {
      const stores = await fresh(layout);
      let stale;
      await withErasureDue(
        stores.env,
        async ({ order, orders, scrubber }) => {
          await scrubber.run();
          jest.spyOn(orders.outbox, 'pieces').mockReturnValueOnce([stale]);
          expect(await orders.relay.deliver(order.id)).toBeUndefined();
          expect(await markersInStores(stores)).toEqual([]);
        },
        async (order, { orders, repository }) => {
          await orders.relay.idle();
          jest.spyOn(orders.relay, 'deliverSoon').mockImplementation(() => {});
          order.changeDetails({ note: 'ZQMARK-late' });
          await repository.save(order, NOBODY);
          stale = (await orders.outbox.pieces(`order-${order.id}`).next()).value;
          expect(markersIn(stale)).toEqual(['ZQMARK-late']);
        },
      );
      expect(await runVerify(stores.env)).toMatchObject(CLEAN);
    });
  },
);

describeEach(LAYOUTS.filter((layout) => /grpc|eventstore/.test(layout)))(
  'a rewrite on %s',
  (layout) => {
    test('of several appends can be cut short at each step, and is read rightly meanwhile', async () => {
      const stores = await fresh(layout);
      const lengthen = async (order, { repository }) => {
        for (let saves = 0; saves < 2; saves++) {
          for (let n = 0; n < 160; n++) {
            order.addItem({ ...MUG, productName: '€'.repeat(1000) });
            order.removeItem(order.state.items[1].id);
          }
          await repository.save(order, NOBODY);
        }
      };
      const cutShort = async ({ order, repository, store, orders, scrubber }) => {
        const expectWhole = async () => {
          expect((await repository.load(order.id)).memento).toEqual(order.memento);
          expect((await orders.streams.head(order.id)).version).toBe(order.version);
          const events = [];
          for (let page; page?.hasMore !== false; events.push(...page.events))
            page = await store.history(order, events.length, 5000);
          expect(events).toHaveLength(order.version + 1);
        };
        const { append } = Appends.prototype;
        jest.spyOn(Appends.prototype, 'append').mockImplementation(async function (
          stream,
          ...rest
        ) {
          const revision = await append.call(this, stream, ...rest);
          if (stream.endsWith(order.id) && revision < 2 * order.version) throw new Error('Killed');
          return revision;
        });
        jest.spyOn(Retention.prototype, 'truncate').mockRejectedValueOnce(new Error('Killed'));
        for (let crashes = 0; crashes < 3; crashes++) {
          await expect(scrubber.run()).rejects.toThrow('Killed');
          await expectWhole();
        }
        await scrubber.run();
        await expectWhole();
        expect(await scrubber.unfinished()).toEqual([]);
      };
      await withErasureDue({ ...stores.env, PERSISTENCE: 'events' }, cutShort, lengthen);
      expect(await markersInStores(stores)).toEqual([]);
    });
  },
);

describeEach(LAYOUTS.filter((layout) => /^sqlite\+(sqlite|grpc)/.test(layout)))(
  'a restore on %s',
  (layout) => {
    async function erasedSinceBackups(mode) {
      const stores = await fresh(layout);
      const { id } = await serving(stores.env, markedOrder);
      const env = { ...stores.env, PERSISTENCE: mode };
      await serving(env, () => {});
      const restore = {
        database: await backUp(stores.database),
        events: await backUp(stores.events),
      };
      const erased = await serving(env, (api) => api.must('POST', `/orders/${id}/erase`));
      return { stores, env, restore, erased, path: `/orders/${id}` };
    }

    test.each([
      ['database', 'state'],
      ['database', 'events'],
      ['events', 'state'],
      ['events', 'dual'],
    ])('of the %s under %s brings nothing back', async (side, mode) => {
      const { stores, env, restore, erased, path } = await erasedSinceBackups(mode);
      await restore[side]();
      expect(await markersInStore(stores[side], [erased.id])).not.toEqual([]);
      await serving(env, async (api) => {
        expect(await api.must('GET', path)).toEqual(erased);
        await untilClear(stores);
      });
    });

    test('that has diverged stays erased, whichever side is kept', async () => {
      const { stores, env, restore, path } = await erasedSinceBackups('dual');
      await restore.database();
      const unaware = { ...env, PERSISTENCE: 'state', EVENT_STORE_URL: '' };
      await serving(unaware, (api) => api.must('PATCH', path, { note: 'ZQMARK-again' }));
      expect(await runResolve(env, 'rows')).toMatchObject({ resolved: 1 });
      expect(await markersInStores(stores)).toEqual([]);
    });
  },
);
