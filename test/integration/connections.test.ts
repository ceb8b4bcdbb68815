import { setTimeout as sleep } from 'node:timers/promises';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { startFaultProxy } from '../support/fault-proxy';
import { serving } from '../support/in-process';
import { withParts } from '../support/sql-servers';
import { databaseLayouts, describeEach, useFreshStores } from '../support/stores';

const proxies = [];
afterEach(() => Promise.all(proxies.splice(0).map((proxy) => proxy.stop())));
const open = useDatabases();
const fresh = useFreshStores();
const NEVER_MS = 600_000;

describeEach(databaseLayouts(['postgres', 'mssql']))('connections to %s', (layout) => {
  async function proxied() {
    proxies.push(await startFaultProxy(withParts((await fresh(layout)).database.url, {})));
    return proxies.at(-1);
  }
  const ask = (database) => database.dataSource.query('SELECT 1 AS one');

  test('parallel writes just after a start are all served, however slow a login is', async () => {
    const proxy = await proxied();
    await serving({ DATABASE_URL: proxy.url }, async (api) => {
      await api.must('POST', '/orders', {});
      proxy.delayLogins(NEVER_MS);
      const answers = await Promise.all(Array.from({ length: 30 }, () => api.post('/orders', {})));
      expect(answers.map(({ status }) => status)).toEqual(Array(30).fill(201));
      proxy.delayLogins(0);
    });
  });

  test.each([
    ['takes for ever', (proxy) => proxy.delayLogins(NEVER_MS), 1],
    ['is refused', (proxy) => proxy.setFault('refuse-new'), expect.any(Number)],
  ])('calls take a connection that comes free while a login %s', async (_, impair, logins) => {
    const proxy = await proxied();
    const database = await open(proxy.url, { poolSize: 10 });
    const before = proxy.logins;
    impair(proxy);
    let calls;
    await database.transaction(async () => {
      calls = Promise.allSettled(Array.from({ length: 8 }, () => ask(database)));
      await eventually(() => expect(proxy.logins).toBeGreaterThan(before));
      await sleep(100);
    });
    expect(await calls).toEqual(Array(8).fill({ status: 'fulfilled', value: [{ one: 1 }] }));
    expect(proxy.logins - before).toEqual(logins);
  });

  test('once one connection has hung, no call waits on the others that are idle', async () => {
    const proxy = await proxied();
    const database = await open(proxy.url, { poolSize: 3 });
    await database.transaction(() => database.transaction(() => ask(database)));
    proxy.strand();

    // Only this call is hurried, so that a slow machine can still connect.
    const hurried = jest.replaceProperty(database.engine.options, 'timeoutMs', 200);
    await expect(ask(database)).rejects.toThrow('No answer within 200 ms');
    hurried.restore();
    expect(await ask(database)).toEqual([{ one: 1 }]);
    expect(database.serverChanges).toBe(0);
  });
});
