import { outline } from '../support/answers';
import { CLEAN, runRebuild, runRepair, runResolve, runVerify } from '../support/commands';
import {
  describeOnOwnServer,
  describeOnServer,
  LAYOUT,
  OWN_LAYOUT,
} from '../support/event-store-db';
import { withOneOrder } from '../support/recovery';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

const CUTS = [
  ['deleted', (events, stream) => events.deleteStream(stream)],
  ['truncated', (events, stream) => events.truncate(stream, 2)],
  ['truncated past its end', (events, stream) => events.truncate(stream, 3)],
];

async function afterTheCut(cut, mode, layout = LAYOUT) {
  const setting = await withOneOrder(fresh, layout, mode);
  const [other, order] = await setting.run({}, async (api) => [
    await api.order(),
    await api.must('GET', setting.path),
  ]);
  await cut(setting.events, `order-${setting.id}`);
  return { ...setting, other, order };
}

for (const [name, cut] of CUTS) {
  describeOnServer(`a stream that is ${name}`, () => {
    test.each(['repair', 'switch'])('under dual, is filled from the rows by a %s', async (way) => {
      const { env, run, path, order, add } = await afterTheCut(cut, 'dual');
      expect(await runVerify(env)).toMatchObject({ code: 1, drifted: 1 });
      if (way === 'repair') expect(await runRepair(env)).toMatchObject({ code: 0, repaired: 1 });
      await run({ PERSISTENCE: 'events' }, async (api) => {
        expect(await api.must('GET', path)).toEqual(order);
        expect((await api.get(`${path}?version=1`)).body.code).toBe('history_unavailable');
      });
      await add({}, 'a', 'b');
      const history = await run({}, (api) => api.all(`${path}/events?limit=1`));
      expect(outline(history)).toEqual(['2 OrderImported', '3 ItemAdded', '4 ItemAdded']);
      expect(await runVerify(env)).toMatchObject(CLEAN);
    });

    test('under events, is named while the others are served, and can go on from its rows', async () => {
      const { env, run, path, id, other, add } = await afterTheCut(cut, 'events');
      await run({}, async (api, { logs }) => {
        expect((await api.get(path)).body.code).toBe('unreadable_stream');
        expect(JSON.stringify(logs)).toContain(`ordertrail resolve --keep rows ${id}`);
        await api.must('POST', `/orders/${other.id}/confirm`);
      });
      expect(await runRebuild(env)).toMatchObject({ code: 1, rebuilt: 1, failures: [{ id }] });
      expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0 });
      expect(await add({}, 'a')).toEqual([201]);
      expect(await runVerify(env)).toMatchObject(CLEAN);
    });
  });

  describeOnOwnServer(`a stream that is ${name} and scavenged`, () => {
    test('is named by a rebuild into an empty database, and by verify', async () => {
      const { env, id, events } = await afterTheCut(cut, 'events', OWN_LAYOUT);
      await events.scavenge();
      const empty = { ...env, DATABASE_URL: (await fresh('sqlite')).database.url };
      expect(await runRebuild(empty)).toMatchObject({
        code: 1,
        rebuilt: 1,
        failed: 1,
        failures: [{ id }],
      });
      expect((await runVerify(empty)).findings).toMatchObject([{ id, kind: 'stream_unreadable' }]);
    });
  });
}
