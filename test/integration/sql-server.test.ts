import { randomUUID } from 'node:crypto';
import { Connection } from 'tedious';
import { OrderRows } from '../../src/infrastructure/orders/order-rows';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { enqueueEntry } from '../../packages/engine/src/persistence/changes/change-tables';
import { updater } from '../../packages/engine/src/persistence/database/operation';
import { LeaseEntity } from '../../packages/engine/src/persistence/instances/lease.entity';
import { InstanceRegistry } from '../../packages/engine/src/persistence/instances/instance-registry';
import { FeedPositions } from '../../packages/engine/src/persistence/sync/feed-positions';
import { MUG } from '../support/client';
import { useDatabases } from '../support/databases';
import { isMicrosoftSqlServer } from '../support/sql-servers';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { SERVERS, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

(SERVERS.mssql ? describe : describe.skip)('on SQL Server', () => {
  afterEach(() => jest.restoreAllMocks());

  test('batches of any size and mix make a handful of statements, which seek', async () => {
    const database = await open((await fresh('mssql')).database.url);
    const rows = new OrderRows(database, orderType);
    const sent = jest.spyOn(Connection.prototype, 'execute');
    for (let size = 1; size <= 6; size++) {
      const change = async (_, n) => {
        const order = newOrder({ items: Array(size + n).fill(MUG) });
        const before = order.memento;
        await database.commit(order.id, rows.writes(undefined, before));
        if ((size + n) % 2) order.confirm();
        else order.changeItemQuantity(order.state.items[0].id, 9);
        await database.commit(order.id, rows.writes(before, order.memento));
        expect(await rows.load(order.id)).toEqual(order.memento);
      };
      await Promise.all(Array.from({ length: size }, change));
    }
    const texts = new Set(
      sent.mock.calls.map(([{ sqlTextOrProcedure, parameters }]) =>
        [sqlTextOrProcedure, ...parameters.map(({ type, length }) => type.name + length)].join(),
      ),
    );
    expect(texts.size).toBeGreaterThan(1);
    expect(texts.size).toBeLessThanOrEqual(5);
    for (const text of texts)
      expect(text).not.toMatch(/(JOIN|FROM) "\w+" \w (?!WITH \(FORCESEEK\))/);
    for (const text of texts)
      expect(text).not.toMatch(/INSERT INTO [^;]*(?<!OPTION \(LOOP JOIN\));/);
    for (const text of texts)
      expect(text).not.toMatch(/^(?!SET XACT_ABORT ON).*BEGIN TRANSACTION/s);
  });

  test('entries that are committed together are numbered in their order', async () => {
    const { url, sql } = (await fresh('mssql')).database;
    const ids = Array.from({ length: 300 }, () => randomUUID());
    await (await open(url)).commitAlone(ids.flatMap((id) => enqueueEntry({ id })));
    const rows = await sql('SELECT id FROM pending_changes ORDER BY seq');
    expect(rows.map(({ id }) => id.toLowerCase())).toEqual(ids);
  });

  test('no background job keeps a transaction open between two requests', async () => {
    const { env, database: store } = await fresh('mssql');
    const { database, keys, repository, runtime, close } = await openStorage(env);
    try {
      const idempotencyKey = { key: 'k', fingerprint: 'f' };
      await repository.save(newOrder(), { ...NOBODY, idempotencyKey });
      const begin = jest.spyOn(database.engine, 'begin');
      const [registry, positions] = [new InstanceRegistry(database), new FeedPositions(database)];
      const holder = await registry.leaseHolder();
      expect(await registry.passLease(holder, 'first')).toBe(true);
      expect(await registry.passLease(holder, 'second')).toBe(false);
      for (const position of ['1', '2', undefined]) {
        await positions.set('feed', position);
        expect(await positions.get('feed')).toBe(position);
      }
      await keys.sweep(new Date(Date.now() + 60_000));
      expect(await store.sql('SELECT key_digest FROM idempotency_keys')).toEqual([]);
      expect(await runtime.active.rejoin(await runtime.active.read())).toBe(true);
      expect(begin).not.toHaveBeenCalled();
    } finally {
      await close();
    }
  });

  // It says that its level is 120. The real server's own refusal is tested with its locks.
  (isMicrosoftSqlServer(SERVERS.mssql) ? test.skip : test)(
    'Babelfish, if OPENJSON is taken from it, is refused for its compatibility level',
    async () => {
      const { url, sql } = (await fresh('mssql')).database;
      const { execSql } = Connection.prototype;
      jest.spyOn(Connection.prototype, 'execSql').mockImplementation(function (request) {
        request.sqlTextOrProcedure = request.sqlTextOrProcedure.replace('OPENJSON', 'unheard_of');
        return execSql.call(this, request);
      });
      await expect(open(url)).rejects.toThrow(/compatibility level 120.*= 130/);
      expect(await sql('SELECT name FROM sys.tables')).toEqual([]);
    },
  );

  const take = updater(LeaseEntity, { set: ['holder'] });
  const lease = { name: 'background' };
  test.each([
    ['a commit', (database) => database.commit('lease', [take([{ ...lease, holder: 'late' }])])],
    [
      'a transaction',
      (database) => database.transaction((m) => m.update(LeaseEntity, lease, { holder: 'late' })),
    ],
  ])('%s that is given up leaves no connection in doubt', async (_name, write) => {
    const { url, sql } = (await fresh('mssql')).database;
    const other = await open(url);
    const database = await open(url, { poolSize: 1 });
    const session = async () =>
      (await database.dataSource.query('SELECT @@TRANCOUNT AS open_count'))[0];
    const before = await session();

    await other.transaction(async (manager) => {
      await manager.update(LeaseEntity, lease, { holder: 'other' });
      // Only this call is hurried, so that a slow machine can still connect.
      const hurried = jest.replaceProperty(database.engine.options, 'timeoutMs', 200);
      await expect(write(database)).rejects.toThrow('No answer within 200 ms');
      hurried.restore();
    });

    const used = jest.spyOn(Connection.prototype, 'connect');
    expect([before.open_count, (await session()).open_count]).toEqual([0, 0]);
    expect(used).toHaveBeenCalledTimes(1);
    await database.commit('lease', [take([{ ...lease, holder: 'next' }])]);
    expect(await sql('SELECT holder FROM leases')).toEqual([{ holder: 'next' }]);
  });
});
