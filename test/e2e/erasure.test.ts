import Sqlite from 'better-sqlite3';
import { ownerOf } from '../support/event-store-admin';
import { readFrozen } from '../support/frozen';
import {
  changing,
  MARKED,
  MARKED_LIFE,
  markersInFolder,
  markersInStore,
  markersInStores,
} from '../support/markers';
import { HAS_EVENTSTORE_BIN } from '../support/own-event-store';
import { cli, serve } from '../support/processes';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

for (const [layout, canRun] of [
  ['sqlite+sqlite', true],
  ['postgres+postgres', SERVERS.postgres],
  ['sqlite+node', HAS_EVENTSTORE_BIN],
]) {
  (canRun ? test : test.skip)(
    `no marker is left in the bytes of ${layout}, after every mode and a move`,
    async () => {
      const stores = await fresh(layout);
      const { own, url } = stores.events;
      const search = async () =>
        own
          ? [...(await markersInStore(stores.database)), ...markersInFolder(own.folder)]
          : markersInStores(stores);
      const setups = [
        { PERSISTENCE: 'dual', EVENT_STORE_URL: '' },
        { PERSISTENCE: 'state', EVENT_STORE_URL: '' },
        { PERSISTENCE: 'events' },
        { PERSISTENCE: 'dual' },
      ];
      let id, service;
      for (const [n, setup] of setups.entries()) {
        await service?.stop();
        service = await serve({ ...stores.env, ...setup });
        id ??= (await service.api.must('POST', '/orders', MARKED)).id;
        await MARKED_LIFE[n](changing(service.api, id));
      }
      await service.api.all(`/orders/${id}/events`);
      expect(own ? markersInFolder(own.folder) : await markersInStore(stores.events)).toContain(
        'ZQMARK-reason',
      );

      const { code, report } = await cli(
        `erase --json --customer ${MARKED.customerId}`,
        stores.env,
      );
      expect({ code, ...report }).toMatchObject({ code: 0, erased: 1, finished: true });
      if (own) await ownerOf(url).scavenge();
      expect(await search()).toEqual([]);
      await service.stop();
      expect((await cli('verify --json', stores.env)).report).toMatchObject({ agree: true });

      const { database } = await fresh('sqlite');
      const adopted = await serve({ ...stores.env, DATABASE_URL: database.url });
      expect(await adopted.api.must('GET', `/orders/${id}`)).toMatchObject({
        status: 'cancelled',
        erasedAt: expect.any(String),
      });
    },
    190_000,
  );
}

test('what the first release stored, and the pages that it freed, are erased too', async () => {
  const stores = await fresh('sqlite');
  const { seen } = JSON.parse(readFrozen('format-1', 'events.json'));
  const closed = seen.answers.list.filter(({ status }) =>
    ['delivered', 'cancelled'].includes(status),
  );
  const rows = readFrozen('format-1', 'events.sql')
    .split('\n')
    .map((line) =>
      closed.some(({ id }) => line.includes(id)) ? line.replaceAll('Galway', 'ZQMARK-city') : line,
    );
  new Sqlite(stores.database.path)
    .exec(rows.join('\n'))
    .exec(
      `CREATE TABLE gone AS SELECT '${'ZQMARK-freed '.repeat(50_000)}' AS text; DROP TABLE gone`,
    )
    .close();
  expect(await markersInStore(stores.database)).toEqual(
    expect.arrayContaining(['ZQMARK-city', 'ZQMARK-freed']),
  );

  const { api } = await serve({ ...stores.env, PERSISTENCE: 'state' });
  for (const { id } of closed) await api.must('POST', `/orders/${id}/erase`);
  expect(await markersInStores(stores)).toEqual([]);
});
