import { NO_STREAM } from '../../src/persistence/event-store/event-store';
import { FEED_PAGE_EVENTS, NEAR_BYTES } from '../../src/persistence/event-store/eventstoredb/feed';
import { drain } from '../../../../test/support/event-store-admin';
import {
  describeOnOwnServer,
  describeOnServer,
  OWN_KIND,
  useEventStoreDb,
} from '../../../../test/support/event-store-db';
import {
  event,
  events,
  range,
  readFeed,
  revisions,
  whole,
} from '../../../../test/support/stored-events';

let context, server, store;

function useServer(kind = undefined) {
  const own = useEventStoreDb(kind);
  beforeEach(() => void ({ server, store } = context = own));
}

const stored = (name) => server.using((client) => drain(client.readStream(context.physical(name))));
const writeTenancy = async (value) => store.writeTenancy(await store.readTenancy(), value);

describeOnServer('the EventStoreDB adapter', () => {
  useServer();

  test('instances that send the same append at once all succeed', async () => {
    const stores = [store, context.open(), context.open()];
    for (const round of range(20)) {
      const batch = events(2, 2 * round);
      const answers = stores.map((one) => one.append('order-1', 2 * round - 1, batch));
      expect(await Promise.all(answers)).toEqual(Array(3).fill(2 * round + 1));
    }
    expect(await whole(store.read('order-1'))).toHaveLength(40);
  });

  test('of racers with their own events one wins, and each loser can read that at once', async () => {
    const stores = [store, context.open(), context.open()];
    for (const revision of range(20)) {
      const race = async (one) => {
        const outcome = await one.append('order-1', revision - 1, [event()]).then(
          () => 'won',
          ({ name }) => name,
        );
        return `${outcome} at ${(await one.last('order-1'))?.revision}`;
      };
      expect((await Promise.all(stores.map(race))).sort()).toEqual(
        ['WriteConflict', 'WriteConflict', 'won'].map((outcome) => `${outcome} at ${revision}`),
      );
    }
  });

  test("an event names its request to the server's tools", async () => {
    const metadata = { caller: null, requestId: 'r1' };
    await store.append('order-1', NO_STREAM, [event(0, { metadata })]);
    expect(await stored('order-1')).toMatchObject([
      { metadata: { $correlationId: 'r1', $causationId: 'r1' } },
    ]);
  });

  describe('feed', () => {
    test.each([
      ['near the end', 10],
      ['far from the end', (2 * NEAR_BYTES) / FEED_PAGE_EVENTS],
    ])('pages %s are bounded, with no gap and no repeat', async (_, bytes) => {
      await store.claimIdentity();
      const { position } = await readFeed(store, 'order');
      const data = { text: 'x'.repeat(bytes) };
      for (const from of [0, 150, 300, 450]) {
        await store.append(
          'order-1',
          from - 1,
          range(150, from).map((n) => event(n, { data })),
        );
      }
      const first = await store.feed('order', position);
      expect([first.entries.length, first.atEnd]).toEqual([FEED_PAGE_EVENTS, false]);
      const rest = await readFeed(store, 'order', first.position);
      expect(revisions([...first.entries, ...rest.entries])).toEqual(range(600));
      expect(rest.position).toMatch(/^[ -~]{1,200}$/);
    });

    test.each([
      ['on another event', 0n],
      ['inside an event', 7n],
      ['past the end', 10n ** 15n],
    ])('a position from before a restore, now %s, starts over', async (_, shift) => {
      await store.append('order-1', NO_STREAM, events(3));
      const [, { position, created }] = await stored('order-1');
      const offset = position.commit + shift;
      const old = `${offset}/${offset}/${event().id}/${created.getTime() - 1000}`;
      expect(revisions((await readFeed(store, 'order', old)).entries)).toEqual([0, 1, 2]);
    });
  });

  describe('identity and tenancy', () => {
    test('racing claims agree', async () => {
      expect(await store.identity()).toBeUndefined();
      const claims = await Promise.all(range(8).map(() => context.open().claimIdentity()));
      expect(new Set(claims)).toEqual(new Set([await store.identity()]));
    });

    test('a damaged identity is not taken for none', async () => {
      await store.append('ordertrail_identity', NO_STREAM, [event()]);
      await expect(store.claimIdentity()).rejects.toThrow(/ordertrail_identity holds no identity/);
    });

    test("the tenancy's stream stays short, also after it was deleted", async () => {
      for (const n of range(5)) await writeTenancy({ n });
      expect(await stored('ordertrail_tenancy')).toHaveLength(1);
      await server.deleteStream('ordertrail_tenancy');
      for (const n of range(16)) await writeTenancy({ n });
      expect(await stored('ordertrail_tenancy')).toHaveLength(1);
    });
  });
});

describeOnOwnServer('the EventStoreDB adapter and scavenges', () => {
  useServer(OWN_KIND);

  describe.each([
    ['of today', (position) => position],
    ['of 0.1.0', (position) => position.split('/').slice(0, 3).join('/')],
  ])('a position %s', (_, asStored) => {
    test('goes on, also after its event has been scavenged', async () => {
      await store.append('order-1', NO_STREAM, events(1));
      await store.append('order-2', NO_STREAM, events(2));
      const [, gone] = await stored('order-2');
      const { commit, prepare } = gone.position;
      const position = asStored(`${commit}/${prepare}/${gone.id}/${gone.created.getTime()}`);
      await store.append('order-2', 1, events(1, 2));
      const goesOn = async () =>
        expect((await readFeed(store, 'order', position)).entries).toMatchObject([
          { stream: 'order-2', revision: 2 },
        ]);
      await goesOn();
      await server.truncate('order-2', 2);
      await server.scavenge();
      expect((await readFeed(store, 'order')).entries).toHaveLength(2);
      await goesOn();
    });
  });

  test.each([
    ['deleted', (name) => server.deleteStream(name)],
    ['truncated', (name) => server.truncate(name, 99)],
  ])(
    'the identity and the tenancy are still there after they were %s and scavenged',
    async (_, cut) => {
      const id = await store.claimIdentity();
      for (const n of range(3)) await writeTenancy({ n });
      await cut('ordertrail_identity');
      await cut('ordertrail_tenancy');
      await server.scavenge();
      const read = async (one) => [await one.identity(), await one.readTenancy()];
      expect(await Promise.all(range(3).map(() => read(context.open())))).toEqual(
        Array(3).fill([id, { revision: 2, value: { n: 2 } }]),
      );
      await writeTenancy({ n: 3 });
      expect(await store.readTenancy()).toEqual({ revision: 3, value: { n: 3 } });
    },
  );
});
