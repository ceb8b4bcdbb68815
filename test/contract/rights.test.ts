import { erase } from '../../src/cli/erase';
import { CLEAN, invoke, runErase, runResolve, runVerify } from '../support/commands';
import { adminFor } from '../support/event-store-admin';
import { eventually } from '../support/eventually';
import { hasOpenssl } from '../support/grpc-event-store';
import { recordingLogger, serving, start } from '../support/in-process';
import { MARKED, markedOrder, markersIn, markersInStore } from '../support/markers';
import { HAS_EVENTSTORE_BIN } from '../support/own-event-store';
import { startSecureEventStore } from '../support/secure-event-store';
import { uniqueName } from '../support/sql-servers';
import { ON_SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const canRun = hasOpenssl() && (HAS_EVENTSTORE_BIN || !ON_SERVERS);

(canRun ? describe : describe.skip)('a user with the least rights on EventStoreDB', () => {
  let server, env, admin;
  beforeAll(async () => void (server = await startSecureEventStore()));
  afterAll(() => server?.remove());
  beforeEach(async () => {
    const prefix = `${uniqueName()}.`;
    const settings = { EVENT_STORE_URL: server.url, EVENT_STREAM_PREFIX: prefix };
    env = { ...(await fresh('sqlite')).env, ...settings, PERSISTENCE: 'events' };
    admin = { url: server.admin, prefix, ...adminFor(server.admin, prefix) };
    await server.withhold();
  });

  test('can serve, take snapshots, erase and set a stream aside', async () => {
    const [erased, lost] = await serving(env, async (api, { logs }) => {
      const { id } = await markedOrder(api);
      await api.must('POST', `/orders/${id}/erase`);
      expect(JSON.stringify(logs)).not.toContain('denied');
      return [id, (await api.order()).id];
    });
    expect(await markersInStore(admin, [erased])).toEqual([]);
    await admin.tombstone(`order-${lost}`);
    expect(await runResolve(env, 'rows', lost)).toMatchObject({ code: 0 });
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test.each(['$d', '$mr', '$mw'])(
    'without %s is told so, and erases once it has it',
    async (right) => {
      const { id } = await serving(env, (api) => api.order('cancelled', MARKED));
      await server.withhold(right);
      const { log, lines } = recordingLogger();
      const options = { customer: MARKED.customerId };
      expect(await invoke(erase, env, { options, log })).toMatchObject({ code: 1, erased: 1 });
      expect(JSON.stringify(lines)).toContain(`${id}: the user lacks the right ${right}.`);
      expect(JSON.stringify(lines)).not.toContain('$all');
      await server.withhold();
      expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
      expect(await markersInStore(admin, [id])).toEqual([]);
    },
  );

  test.each([
    ['$r', 'ordertrail_identity: the user lacks the right $r.'],
    ['$w', 'ordertrail_identity: the user lacks the right $w.'],
    ['$all', 'to $all: the user lacks the right $r.'],
  ])('without %s cannot start', async (right, message) => {
    await server.withhold(right);
    await expect(start(env)).rejects.toThrow(message);
  });

  (ON_SERVERS ? test : test.skip)(
    "a subscriber to $ce-order can tell an erasure's copies",
    async () => {
      const { id } = await serving(env, (api) => api.order('cancelled', MARKED));
      await admin.using(async (client) => {
        const category = `$ce-${admin.prefix}order`;
        const [seen, subscription] = [
          [],
          client.subscribeToStream(category, { resolveLinkTos: true }),
        ];
        subscription.on('data', ({ event }) => seen.push(event));
        const copies = () => seen.filter((event) => event?.metadata.copy);
        await eventually(() => expect(seen).toHaveLength(5));
        await serving(env, (api) => api.must('POST', `/orders/${id}/erase`));
        await eventually(() => expect(copies().at(-1).type).toBe('OrderErased'));
        await subscription.unsubscribe();

        const stamp = ({ id, type, metadata }) => [id, type, metadata.version, metadata.occurredAt];
        expect(copies().slice(0, 5).map(stamp)).toEqual(seen.slice(0, 5).map(stamp));
        expect(copies().map(({ metadata }) => metadata.copy)).toEqual(
          Array(6).fill({ after: 5, count: 6 }),
        );
        expect(markersIn(copies().map(({ data }) => data))).toEqual([]);

        const later = [];
        for await (const { event } of client.readStream(category, { resolveLinkTos: true }))
          later.push(event);
        expect(later.map((event) => event?.id)).toEqual([
          ...Array(6),
          ...copies().map(({ id }) => id),
        ]);
      });
    },
  );
});
