// Writes a new folder of fixtures: FREEZE=4 npx jest --selectProjects=freeze
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { populate } from '../support/answers';
import { eventually } from '../support/eventually';
import {
  dumpEventLog,
  dumpSqlite,
  everythingSeen,
  FIXTURES,
  FORMATS,
  FROZEN_CASES,
  keyedAddition,
  migrationStatements,
  readFrozen,
} from '../support/frozen';
import { serving } from '../support/in-process';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = join(FIXTURES, `format-${process.env.FREEZE}`);
// The flag refuses to overwrite.
const write = (name, text) => writeFileSync(join(folder, name), text, { flag: 'wx' });
/** Whatever lies deeper than `levels` shares a line. */
function asJson(value, levels) {
  if (levels === 0 || value === null || typeof value !== 'object') return JSON.stringify(value);
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, entry]) => (isList ? '' : `${JSON.stringify(key)}:`) + asJson(entry, levels - 1),
  );
  return isList ? `[\n${lines.join(',\n')}]` : `{\n${lines.join(',\n')}}`;
}

beforeAll(() => {
  mkdirSync(folder, { recursive: true });
  const earlier = FORMATS.flatMap((old) =>
    Object.keys(JSON.parse(readFrozen(old, 'migrations.json'))),
  );
  const added = Object.entries(migrationStatements()).filter(([name]) => !earlier.includes(name));
  write('migrations.json', asJson(Object.fromEntries(added), 2));
});

// Rows and events are the same in every mode, so one case has them all. The others have just enough
// to hold what is theirs alone: an outbox entry, an intent, EventStoreDB's envelope.
const CASES = FROZEN_CASES.filter(({ name }) => name !== 'dual');

test.each(CASES)('$name', async ({ name, mode, layout }) => {
  const { database, events, ...stores } = await fresh(layout);
  const env = { ...stores.env, PERSISTENCE: mode, STORE_TIMEOUT_MS: '1000' };
  const server = events?.server;

  const imported = await serving({ ...env, PERSISTENCE: 'state' }, (api) => api.order('shipped'));
  const orders = await serving(env, async (api) => {
    const made = name === 'events' ? await populate(api) : [await api.must('POST', '/orders')];
    // A read of a long stream leaves a snapshot. A lost reply leaves a change on its way.
    await api.must('GET', `/orders/${made[0].id}`);
    if (mode === 'dual') await api.must('GET', `/orders/${made[0].id}/events`);
    server?.setFault('lose-reply');
    expect((await keyedAddition(api, made[0])).status).toBe(
      server && mode === 'events' ? 503 : 201,
    );
    if (server && mode === 'dual') {
      server.setFault('silent');
      await api.must('POST', `/orders/${imported.id}/deliver`);
    }
    return [...made, imported];
  });
  const { schema, rows } = dumpSqlite(database.path);
  if (name === 'events') write('schema.sql', schema);
  write(`${name}.sql`, rows);
  if (server) write(`${name}.jsonl`, dumpEventLog(server.backup()));

  server?.setFault('none');
  await serving(env, async (api) => {
    await eventually(async () =>
      expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
    );
    const { answers, histories } = await everythingSeen(api, orders, mode);
    if (name === 'events') {
      const raised = Object.values(histories).flatMap((events) => events.map(({ type }) => type));
      expect(Object.keys(orderType.events).filter((type) => !raised.includes(type))).toEqual([]);
    }
    // Lists and tracking are made of the same orders.
    const bodies = orders.map(({ id }) => [
      id,
      { status: answers[id].status, body: answers[id].body },
    ]);
    const frozen = {
      orders: orders.map(({ id, trackingNumber }) => ({ id, trackingNumber })),
      seen: { answers: Object.fromEntries(bodies), histories },
    };
    write(`${name}.json`, asJson(frozen, 3));
  });
});
