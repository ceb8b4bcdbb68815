// Writes a new folder of fixtures: FREEZE=2 npx jest --selectProjects=freeze
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { populate } from '../support/answers';
import { eventually } from '../support/eventually';
import {
  dumpEventLog,
  dumpSqlite,
  everythingSeen,
  FIXTURES,
  FROZEN_CASES,
  keyedAddition,
  migrationStatements,
} from '../support/frozen';
import { serving, useFreshStores } from '../support/in-process';

const fresh = useFreshStores();
const folder = join(FIXTURES, `format-${process.env.FREEZE}`);
// The flag refuses to overwrite.
const write = (name, text) => writeFileSync(join(folder, name), text, { flag: 'wx' });
const asJson = (value) => `${JSON.stringify(value, null, 1)}\n`;

beforeAll(() => {
  mkdirSync(folder, { recursive: true });
  write('migrations.json', asJson(migrationStatements()));
});

test.each(FROZEN_CASES)('$name', async ({ name, mode, layout }) => {
  const { database, events, ...stores } = await fresh(layout);
  const env = { ...stores.env, PERSISTENCE: mode, STORE_TIMEOUT_MS: '1000' };
  const server = events?.server;

  const imported = await serving({ ...env, PERSISTENCE: 'state' }, (api) => api.order('shipped'));
  const orders = await serving(env, async (api) => {
    const made = await populate(api);
    // A read of the long stream leaves a snapshot. A lost reply leaves a change on its way.
    await api.must('GET', `/orders/${made[0].id}`);
    if (mode === 'dual') await api.must('GET', `/orders/${made[0].id}/events`);
    server?.setFault('lose-reply');
    expect((await keyedAddition(api, made[0])).status).toBe(
      server && mode === 'events' ? 503 : 201,
    );
    if (server && mode === 'dual') {
      server.setFault('silent');
      await api.must('POST', `/orders/${made[2].id}/deliver`);
    }
    return [...made, imported];
  });
  write(`${name}.sql`, dumpSqlite(database.path));
  if (server) write(`${name}.jsonl`, dumpEventLog(server.backup()));

  server?.setFault('none');
  await serving(env, async (api) => {
    await eventually(async () =>
      expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
    );
    write(
      `${name}.json`,
      asJson({
        orders: orders.map(({ id, trackingNumber }) => ({ id, trackingNumber })),
        seen: await everythingSeen(api, orders, mode),
      }),
    );
  });
});
