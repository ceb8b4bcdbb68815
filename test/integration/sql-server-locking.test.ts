import { setTimeout as sleep } from 'node:timers/promises';
import { OrderRows } from '../../src/infrastructure/orders/order-rows';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { untilDrained } from '../support/crash/restores';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { serve } from '../support/processes';
import { isMicrosoftSqlServer, onSqlServer, withParts } from '../support/sql-servers';
import { skusByOrder, writeSteadily } from '../support/steady-writer';
import { newOrder } from '../support/storage';
import { SERVERS, useFreshStores } from '../support/stores';

// Babelfish has PostgreSQL's locks, plans and backups, so it can judge none of this.

const open = useDatabases();
const fresh = useFreshStores();
const onTheRealServer = isMicrosoftSqlServer(SERVERS.mssql) ? describe : describe.skip;

const nameOf = ({ url }) => new URL(url).pathname.slice(1);
const onMaster = (sql) => onSqlServer(withParts(SERVERS.mssql, { pathname: '/master' }), sql);
const alter = (database, setting) => onMaster(`ALTER DATABASE ${nameOf(database)} SET ${setting}`);
const lock = (manager, { id }) =>
  manager.query(`UPDATE orders SET version = version + 1 WHERE id = '${id}'`);

async function withOrders(url, count) {
  const database = await open(url, { poolSize: 4 });
  const rows = new OrderRows(database, orderType);
  const store = (order) => database.commit(order.id, rows.writes(undefined, order.memento));
  const orders = Array.from({ length: count }, () => newOrder());
  await Promise.all(orders.map(store));
  return { database, rows, store, orders };
}

onTheRealServer.each(['ON', 'OFF'])('SQL Server, with read-committed snapshot %s', (snapshot) => {
  async function stores(layout = 'mssql') {
    const made = await fresh(layout);
    await alter(made.database, `READ_COMMITTED_SNAPSHOT ${snapshot} WITH ROLLBACK IMMEDIATE`);
    return made;
  }

  test.each([3, 300])("a locked order among %i holds up no other's items", async (count) => {
    const { url } = (await stores()).database;
    const { database, rows, store, orders } = await withOrders(url, count);
    const added = Array.from({ length: 60 }, () => newOrder({ items: Array(5).fill(MUG) }));
    await database.transaction(async (manager) => {
      // That locks its entry in every index. A scan would wait for this transaction, which waits for it.
      await manager.query(`DELETE FROM order_items WHERE order_id = '${orders[0].id}';
        DELETE FROM orders WHERE id = '${orders[0].id}'`);
      await Promise.all(added.map(store));
      for (const order of added) expect(await rows.load(order.id)).toEqual(order.memento);
    });
  });

  test("a deadlock's victim runs again, and each change is made once", async () => {
    const { database, rows, orders } = await withOrders((await stores()).database.url, 2);
    let [attempts, holding] = [0, 0];
    const cross = (first, second) =>
      database.transaction(async (manager) => {
        attempts++;
        await lock(manager, first);
        holding++;
        await eventually(() => expect(holding).toBeGreaterThan(1));
        await lock(manager, second);
      });
    await Promise.all([cross(orders[0], orders[1]), cross(orders[1], orders[0])]);
    expect(attempts).toBeGreaterThan(2);
    for (const { id, version } of orders) expect((await rows.load(id)).version).toBe(version + 2);
  });

  test('a commit outlasts its lock time-out, and a read sees nothing uncommitted', async () => {
    const { database, rows, orders } = await withOrders((await stores()).database.url, 1);
    const [order] = orders;
    const before = order.memento;
    order.confirm();
    let read, commit;
    const holding = database.transaction(async (manager) => {
      await manager.query('UPDATE orders SET version = 99');
      read = rows.load(order.id);
      if (snapshot === 'ON') expect(await read).toEqual(before);
      commit = database.commit(order.id, rows.writes(before, order.memento));
      await sleep(2500);
      throw new Error('Rolled back.');
    });
    await expect(holding).rejects.toThrow('Rolled back.');
    await commit;
    expect([before, order.memento]).toContainEqual(await read);
    expect(await rows.load(order.id)).toEqual(order.memento);
  });

  test('an instance that is paused holds no lock, wherever it has got to', async () => {
    const { env, database } = await stores('mssql+grpc');
    const { api, child, stop } = await serve({ ...env, PERSISTENCE: 'dual' });
    const stopWriting = writeSteadily([api]);
    const locks = `SELECT resource_type FROM sys.dm_tran_locks
      WHERE resource_database_id = DB_ID() AND resource_type = 'KEY' AND request_mode = 'X'`;
    for (let pause = 0; pause < 30; pause++) {
      await sleep(17 * pause);
      child.kill('SIGSTOP');
      await eventually(async () => expect(await database.sql(locks)).toEqual([]));
      child.kill('SIGCONT');
    }
    expect((await stopWriting()).expected.size).toBeGreaterThan(0);
    await stop();
  });

  test.each(['dual', 'events'])('%s: two busy instances fail no request', async (PERSISTENCE) => {
    const env = { ...(await stores()).env, PERSISTENCE };
    const instances = [await serve(env), await serve(env)];
    const apis = instances.map(({ api }) => api);
    const stopWriting = writeSteadily(apis, 24);
    await sleep(10_000);
    const { failures, expected } = await stopWriting();
    expect(failures).toEqual([]);
    expect(await skusByOrder(apis[0], expected)).toEqual(expected);
    expect(await runVerify(env)).toMatchObject(CLEAN);
    await Promise.all(instances.map(({ stop }) => stop()));
  });
});

onTheRealServer('SQL Server', () => {
  test('a compatibility level below 130 is refused before anything is created', async () => {
    const { database } = await fresh('mssql');
    await alter(database, 'COMPATIBILITY_LEVEL = 120');
    await expect(open(database.url)).rejects.toThrow(/compatibility level 120.*= 130/);
    expect(await database.sql('SELECT name FROM sys.tables')).toEqual([]);
    await alter(database, 'COMPATIBILITY_LEVEL = 130');
    await withOrders(database.url, 1);
  });

  test('a running service catches up after a restore', async () => {
    const { env, database } = await fresh('mssql+grpc');
    const [name, file] = [nameOf(database), "DISK = 'ordertrail_test.bak'"];
    await serving({ ...env, PERSISTENCE: 'dual' }, async (api) => {
      const { id } = await api.must('POST', '/orders', {});
      await onMaster(`BACKUP DATABASE ${name} TO ${file} WITH COPY_ONLY, FORMAT`);
      await api.must('POST', `/orders/${id}/items`, MUG);
      await untilDrained(api);
      await alter(database, 'OFFLINE WITH ROLLBACK IMMEDIATE');
      await onMaster(`RESTORE DATABASE ${name} FROM ${file} WITH REPLACE`);
      expect((await eventually(() => api.must('GET', `/orders/${id}`))).version).toBe(1);
    });
  });
});
