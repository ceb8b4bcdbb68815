import Sqlite from 'better-sqlite3';
import { decodeSnapshot } from '../../packages/engine/src/persistence/mapping/snapshot-codec';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import {
  everythingSeen,
  FORMATS,
  FROZEN_CASES,
  isFrozen,
  keyedAddition,
  migrationStatements,
  parseEventLog,
  readFrozen as read,
} from '../support/frozen';
import { serving } from '../support/in-process';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

const open = useDatabases();
useShortTimings();
const fresh = useFreshStores();

async function restore(format, { name, layout }) {
  const stores = await fresh(layout);
  const schema = isFrozen(format, 'schema.sql') ? read(format, 'schema.sql') : '';
  new Sqlite(stores.database.path).exec(schema + read(format, `${name}.sql`)).close();
  // The fixtures grow old, and their keys would be swept.
  await stores.database.sql(
    `UPDATE idempotency_keys SET created_at = '${new Date().toISOString()}'`,
  );
  stores.events?.server.restore(parseEventLog(read(format, `${name}.jsonl`)));
  return stores;
}

describe.each(FORMATS)('%s', (format) => {
  const cases = FROZEN_CASES.filter(({ name }) => isFrozen(format, `${name}.sql`));

  test.each(cases)('$name opens whole, and writing goes on', async (frozen) => {
    const { name, mode } = frozen;
    const env = { ...(await restore(format, frozen)).env, PERSISTENCE: mode };
    const { orders, seen } = JSON.parse(read(format, `${name}.json`));
    await serving(env, async (api) => {
      await eventually(async () =>
        expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
      );
      // A later release may add fields, but may not change these.
      expect(await everythingSeen(api, orders, mode)).toMatchObject(seen);
      expect((await keyedAddition(api, orders[0])).headers['idempotent-replayed']).toBe('true');
      const { version } = await api.must('POST', `/orders/${orders[0].id}/items`, MUG);
      expect(version).toBe(seen.answers[orders[0].id].body.version + 1);
    });
    await serving({ ...env, PERSISTENCE: mode === 'events' ? 'dual' : 'events' }, () => {});
    expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: orders.length });
  });

  test.each(cases.filter(({ mode }) => mode !== 'state'))(
    '$name verifies straight after its migration, with its backlog',
    async (frozen) => {
      const { env, database } = await restore(format, frozen);
      await open(database.url);
      const { lagging, ...report } = await runVerify(env);
      expect(report).toMatchObject(CLEAN);
      if (frozen.name === 'dual-eventstoredb') expect(lagging).toBeGreaterThan(0);
    },
  );

  test('its snapshot can be read', async () => {
    const { database } = await restore(format, { name: 'events', layout: 'sqlite' });
    const [{ body, eventId, version }] = await database.sql(
      'SELECT body, id AS eventId, version FROM snapshots JOIN events USING (stream, revision)',
    );
    const { snapshotVersion } = JSON.parse(body.slice(body.indexOf(' ')));
    expect(decodeSnapshot(body, { snapshotVersion, eventId })).toMatchObject({ version });
  });

  test('its migrations are unchanged, for every engine', () => {
    expect(migrationStatements()).toMatchObject(JSON.parse(read(format, 'migrations.json')));
  });
});
