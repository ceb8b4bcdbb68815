import fc from 'fast-check';
import { randomUUID } from 'node:crypto';
import { Order } from '../../src/domain/order/order';
import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { TAIL_EVENTS } from '../../packages/engine/src/persistence/event-store/eventstoredb/event-store-db';
import { ADDRESS, MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { whole } from '../support/stored-events';
import { ARRANGEMENTS, createStores } from '../support/stores';
import { tallies as registration, Tally } from '../support/tally';

const CONFLICT = { name: 'WriteConflict' };

const text = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 8 });
const address = fc.record({
  line1: text,
  city: text,
  name: fc.option(text),
  country: fc.constant('ie'),
});
const someItem = (order, n) => order.state.items[n % order.state.items.length]?.id;
const time = fc.date({
  min: new Date('2026-01-01'),
  max: new Date('2026-01-01T00:00:00.005Z'),
  noInvalidDate: true,
});

const command = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.tuple(text, fc.nat(), fc.integer({ min: 1, max: 1000 })).map(
      ([productName, cents, quantity]) =>
        (o) =>
          o.addItem({ productName, unitPrice: (cents / 100).toFixed(2), quantity }),
    ),
  },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.nat(), fc.integer({ min: 1, max: 1000 })).map(
      ([n, quantity]) =>
        (o) =>
          o.changeItemQuantity(someItem(o, n), quantity),
    ),
  },
  { weight: 2, arbitrary: fc.nat().map((n) => (o) => o.removeItem(someItem(o, n))) },
  { weight: 2, arbitrary: address.map((to) => (o) => o.shipTo(to)) },
  { weight: 2, arbitrary: address.map((to) => (o) => o.billTo(to)) },
  { weight: 2, arbitrary: fc.constant((o) => o.confirm()) },
  { weight: 5, arbitrary: text.map((carrier) => (o) => o.ship({ carrier })) },
  {
    weight: 8,
    arbitrary: fc.tuple(text, fc.option(time)).map(
      ([description, at]) =>
        (o) =>
          o.addCheckpoint({ description, occurredAt: at?.toISOString() }),
    ),
  },
  { weight: 2, arbitrary: fc.constant((o) => o.deliver()) },
  {
    weight: 1,
    arbitrary: fc.oneof(
      text.map((reason) => (o) => o.cancel({ reason })),
      fc.constant((o) => o.delete()),
    ),
  },
);

describe.each(ARRANGEMENTS)('repository: $mode on $layout', ({ layout, mode }) => {
  let stores, storage, repository, sides;
  beforeAll(async () => {
    stores = await createStores(layout);
    // One connection: a query outside its own transaction would wait for ever.
    storage = await openStorage(
      {
        ...stores.env,
        PERSISTENCE: mode,
        DATABASE_POOL_SIZE: '1',
        STORE_TIMEOUT_MS: '20000',
      },
      [...AGGREGATES, registration],
    );
    repository = storage.repository;
    sides = storage.orders;
  });
  afterAll(async () => {
    await storage?.close();
    await stores?.remove();
  });

  const saved = async (order = newOrder()) => {
    await repository.save(order, NOBODY);
    return order;
  };

  test('what was saved is loaded, and what was not is not', async () => {
    const order = await saved();
    expect(order.uncommittedEvents).toEqual([]);
    expect((await repository.load(order.id)).memento).toEqual(order.memento);
    expect(await repository.load(randomUUID())).toBeUndefined();
  });

  test('a saved aggregate can go on, and a save with no events does nothing', async () => {
    const order = await saved();
    await saved(order);
    order.delete();
    await saved(order);
    expect(await repository.load(order.id)).toMatchObject({ version: 3, isDeleted: true });
  });

  test('a stale copy is refused, keeps its events, and leaves no trace', async () => {
    const { id } = await saved();
    const [winner, loser] = await Promise.all([repository.load(id), repository.load(id)]);
    winner.billTo(ADDRESS);
    loser.removeItem(loser.state.items[0].id);
    loser.addItem(MUG);
    await saved(winner);
    const idempotencyKey = { key: `stale-${id}`, fingerprint: 'f' };
    await expect(repository.save(loser, { ...NOBODY, idempotencyKey })).rejects.toMatchObject(
      CONFLICT,
    );
    expect(loser.uncommittedEvents).toHaveLength(2);
    expect((await repository.load(id)).memento).toEqual(winner.memento);
    expect(await storage.orders.rows.load(id)).toEqual(winner.memento);
    expect(await storage.keys.find(idempotencyKey.key)).toBeUndefined();
  });

  test('of racing saves one wins, and the losers take no bystander with them', async () => {
    const { id, state } = await saved();
    const racers = await Promise.all(Array.from({ length: 5 }, () => repository.load(id)));
    racers.forEach((racer) => racer.addItem(MUG));
    const twin = newOrder({ trackingNumber: state.trackingNumber });
    const bystanders = Array.from({ length: 10 }, () => newOrder());
    const results = await Promise.allSettled([...bystanders, twin, ...racers].map((o) => saved(o)));

    const outcomes = results.map((result) => result.reason?.name ?? 'saved');
    expect(outcomes.slice(0, 11)).toEqual([...Array(10).fill('saved'), 'WriteConflict']);
    expect(outcomes.slice(11).sort()).toEqual([...Array(4).fill('WriteConflict'), 'saved']);
    for (const order of [...bystanders, racers[outcomes.slice(11).indexOf('saved')]]) {
      expect((await repository.load(order.id)).memento).toEqual(order.memento);
    }
  });

  test('an idempotency key is stored with its change, and admits no second', async () => {
    const [first, second] = [newOrder(), newOrder()];
    const origin = { ...NOBODY, idempotencyKey: { key: 'one', fingerprint: 'f' } };
    await repository.save(first, origin);
    await expect(repository.save(second, origin)).rejects.toMatchObject(CONFLICT);
    expect(await storage.keys.find('one')).toEqual({ fingerprint: 'f', aggregateId: first.id });
    expect(await repository.load(second.id)).toBeUndefined();
  });

  test('a reader never sees parts of two versions', async () => {
    const order = await saved();
    let writing = true;
    const writer = (async () => {
      for (let n = 2; n < 14; n++) {
        order.changeItemQuantity(order.state.items[0].id, n);
        order.addItem(MUG);
        await saved(order);
      }
    })().finally(() => (writing = false));
    do {
      const { state, version } = await repository.load(order.id);
      expect(state.items).toHaveLength(version / 2);
      expect(state.total).toBe(state.items.reduce((sum, i) => sum + i.unitPrice * i.quantity, 0));
    } while (writing);
    await writer;
  });

  test('after any commands, the live order equals its replay, its snapshot plus the rest, and its rows', async () => {
    const statuses = new Set();
    const steps = fc.array(fc.tuple(command, fc.boolean()), { maxLength: 40, size: 'max' });
    await fc.assert(
      fc.asyncProperty(steps, fc.nat(), async (commands, cut) => {
        const order = newOrder();
        const events = [];
        const mementos = [];
        const save = async () => {
          events.push(...order.uncommittedEvents);
          mementos.push((await saved(order)).memento);
        };
        for (const [run, thenSave] of commands) {
          try {
            run(order);
          } catch (error) {
            if (!['RuleViolation', 'NotFound', 'InvalidValue'].includes(error.name)) throw error;
          }
          if (thenSave) await save();
        }
        await save();
        statuses.add(order.state.status);

        const snapshot = JSON.parse(JSON.stringify(mementos[cut % mementos.length]));
        const live = order.memento;
        expect(Order.fromEvents(order.id, events).memento).toEqual(live);
        expect(Order.fromMemento(snapshot, events.slice(snapshot.version + 1)).memento).toEqual(
          live,
        );
        expect(await storage.orders.rows.load(order.id)).toEqual(live);
        const expectLoaded = async () =>
          expect((await repository.load(order.id)).memento).toEqual(live);
        if (mode === 'state') return expectLoaded();
        expect((await storage.store.history(order, 0, 1000)).events).toEqual(
          events.map((e) => ({ ...e, ...NOBODY })),
        );
        expect((await sides.streams.load(order.id)).aggregate.memento).toEqual(live);
        const head = { id: events[snapshot.version].id, revision: snapshot.version };
        await sides.streams.saveSnapshot({ aggregate: Order.fromMemento(snapshot), head });
        const loadsWhole = /grpc|eventstore/.test(layout) && events.length <= TAIL_EVENTS;
        expect(await sides.streams.load(order.id)).toMatchObject({
          aggregate: { memento: live },
          replayed: loadsWhole ? events.length : live.version - snapshot.version,
        });
        // Last, as it may save a snapshot of its own, and does not wait for that.
        await expectLoaded();
      }),
      // Shrinking against a store takes so long that a failure would show as a time-out.
      { seed: 20260105, numRuns: 25, endOnFailure: true },
    );
    expect(statuses.size).toBeGreaterThanOrEqual(4);
  });

  if (mode !== 'state')
    test('a page of history ends at its size, and says whether more follows', async () => {
      const order = newOrder();
      for (let saves = 0; saves < 2; saves++) {
        for (let n = 0; n < 200; n++) {
          order.addItem({ ...MUG, productName: '€'.repeat(1000) });
          order.removeItem(order.state.items[1].id);
        }
        await saved(order);
      }
      const first = await storage.store.history(order, 0, 1000);
      const second = await storage.store.history(order, first.events.length, 1000);
      expect([first.hasMore, second.hasMore]).toEqual([true, false]);
      expect([...first.events, ...second.events].map(({ version }) => version)).toEqual([
        ...Array(order.version + 1).keys(),
      ]);
      expect(await storage.store.history(order, order.version - 1, 1)).toMatchObject({
        hasMore: true,
      });
      expect(await storage.store.history(order, order.version, 1)).toMatchObject({
        hasMore: false,
      });
    });

  describe('a second aggregate', () => {
    let tallies;
    beforeAll(() => {
      tallies = {
        repository: storage.repositories.get(registration)(),
        store: storage.storeOf(registration),
      };
    });

    test('is stored by the same repositories', async () => {
      const tally = Tally.fromEvents(randomUUID());
      tally.count(2);
      await tallies.repository.save(tally, NOBODY);
      const [fresh, stale] = await Promise.all([1, 2].map(() => tallies.repository.load(tally.id)));
      fresh.count(3);
      stale.count(4);
      await tallies.repository.save(fresh, NOBODY);
      await expect(tallies.repository.save(stale, NOBODY)).rejects.toMatchObject(CONFLICT);
      expect((await tallies.repository.load(tally.id)).state.total).toBe(5);
      if (mode !== 'state')
        expect((await tallies.store.history(fresh, 0, 9)).events).toMatchObject([
          { data: { amount: 2 } },
          { data: { amount: 3 } },
        ]);
    });

    if (mode !== 'events') return;

    const stream = async (...events) => {
      const id = randomUUID();
      const stored = events.map(([type, schemaVersion, data], version) => ({
        ...{ id: randomUUID(), type, schemaVersion, version, data },
        occurredAt: '2026-01-05T09:30:00.000Z',
        metadata: NOBODY,
      }));
      await sides.streams.store.append(`tally-${id}`, -1, stored);
      return id;
    };

    test('has its old events upcast on read', async () => {
      const id = await stream(
        ['Counted', 1, { dozens: 2 }],
        ['Counted', 2, { amount: '5' }],
        ['Counted', 3, { amount: 1 }],
      );
      const tally = await tallies.repository.load(id);
      expect(tally.state.total).toBe(30);
      tally.count(1);
      await tallies.repository.save(tally, NOBODY);
      expect(
        (await whole(sides.streams.store.read(`tally-${id}`))).map((e) => e.schemaVersion),
      ).toEqual([1, 2, 3, 3]);
    });

    test.each([
      ['Halved', 1, /unknown kind: type "Halved"/],
      ['constructor', 1, /unknown kind: type "constructor"/],
      ['Counted', 4, /Counted in schema version 4/],
    ])(
      'is not loaded past an unknown event: %s, version %d',
      async (type, schemaVersion, message) => {
        const id = await stream(['Counted', 3, { amount: 1 }], [type, schemaVersion, {}]);
        await expect(tallies.repository.load(id)).rejects.toThrow(message);
      },
    );
  });

  if (mode !== 'events') return;

  test('a long stream gets a snapshot, and no bad snapshot changes an answer', async () => {
    const order = newOrder();
    for (let n = 1; n <= 30; n++) order.changeItemQuantity(order.state.items[0].id, n);
    await repository.load((await saved(order)).id);
    await eventually(async () => expect((await sides.streams.load(order.id)).replayed).toBe(0));

    const { store } = sides.streams;
    const name = sides.streams.nameOf(order.id);
    const { snapshot } = await store.readFromSnapshot(name);
    for (const [revision, bad] of [
      [32, 'not a snapshot'],
      [32, snapshot.replace('"quantity":30', '"quantity":31')],
      [5, snapshot],
      [99, snapshot],
    ]) {
      await store.saveSnapshot(name, revision, bad);
      expect(await sides.streams.load(order.id)).toMatchObject({
        aggregate: { memento: order.memento },
        replayed: 33,
      });
    }
  });
});
