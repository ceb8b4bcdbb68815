import { inspect } from 'node:util';
import { MIGRATIONS } from '../support/schema';
import { OrderEntity } from '../../src/infrastructure/orders/order.entity';
import { eventually } from '../support/eventually';
import { serving, start } from '../support/in-process';
import { largestOrder } from '../support/largest-order';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('database: %s', (layout) => {
  let stores, storage, database;
  beforeEach(async () => {
    stores = await fresh(layout);
    storage = await openStorage({ ...stores.env, PERSISTENCE: 'state', STORE_TIMEOUT_MS: '20000' });
    database = storage.database;
  });
  afterEach(() => storage.close());

  test('a person can query the rows', async () => {
    await storage.repository.save(newOrder(), NOBODY);
    expect(
      await stores.database.sql(
        'SELECT o.status, i.quantity FROM orders o JOIN order_items i ON i.order_id = o.id',
      ),
    ).toEqual([{ status: 'pending', quantity: 6 }]);
    expect(await stores.database.sql('SELECT * FROM events')).toEqual([]);
  });

  test('a change writes only the rows that differ', async () => {
    const order = newOrder({
      items: Array(3).fill({ productName: 'Mug', unitPrice: 1, quantity: 1 }),
    });
    const before = order.memento;
    order.changeItemQuantity(order.state.items[1].id, 2);
    const writes = storage.orders.rows
      .writes(before, order.memento)
      .filter(({ rows }) => rows.length > 0);
    expect(
      writes.map(
        ({ operation, rows }) => `${operation.verb} ${rows.length} ${operation.entity.name}`,
      ),
    ).toEqual(['update 1 OrderEntity', 'delete 1 OrderItemEntity', 'insert 1 OrderItemEntity']);
  });

  test('a look-up gives the entity that TypeORM gives, with its children and empty columns', async () => {
    const order = newOrder({ note: 'Ring twice' });
    order.confirm();
    order.ship({ carrier: 'An Post' });
    order.addCheckpoint({ description: 'Collected' });
    await storage.repository.save(order, NOBODY);
    const relations = { items: true, shipments: true, checkpoints: true };
    const expected = await database.read((manager) =>
      manager.find(OrderEntity, { where: { id: order.id }, relations }),
    );
    expect(expected[0].checkpoints).toHaveLength(1);
    expect(await database.lookupBy(OrderEntity, 'id')({ id: order.id })).toEqual(expected);
  });

  test('the largest order is stored whole, or not at all', async () => {
    const order = largestOrder();
    const writes = storage.orders.rows.writes(undefined, order.memento);
    await expect(database.commit(order.id, [...writes, writes.at(-1)])).rejects.toMatchObject({
      name: 'WriteConflict',
    });
    expect(await storage.repository.load(order.id)).toBeUndefined();
    await storage.repository.save(order, NOBODY);
    expect((await storage.repository.load(order.id)).memento).toEqual(order.memento);
  });

  test("a write that the database rejects fails alone, and its error holds no customer's data", async () => {
    const [bad, good] = [newOrder(), newOrder()];
    const writes = storage.orders.rows.writes(undefined, {
      ...bad.memento,
      state: { ...bad.state, status: null },
    });
    const [failed, passed] = await Promise.allSettled([
      database.commit(bad.id, writes),
      storage.repository.save(good, NOBODY),
    ]);
    expect([failed.status, passed.status]).toEqual(['rejected', 'fulfilled']);
    expect(inspect(failed.reason, { depth: 9 })).toMatch(/null/i);
    expect(inspect(failed.reason, { depth: 9 })).not.toContain('Quay Street');
    expect((await storage.repository.load(good.id)).version).toBe(2);
  });

  test('old idempotency keys are swept, and those of the last day are kept', async () => {
    for (const [key, hours] of [
      ['old', 49],
      ['recent', 25],
    ]) {
      await storage.repository.save(newOrder(), {
        ...NOBODY,
        idempotencyKey: { key, fingerprint: 'f' },
      });
      const time = new Date(Date.now() - hours * 3600_000).toISOString();
      await stores.database.sql(
        `UPDATE idempotency_keys SET created_at = '${time}' WHERE key_digest = '${key}'`,
      );
    }
    await serving({ ...stores.env, PERSISTENCE: 'state' }, () =>
      eventually(async () => expect(await storage.keys.find('old')).toBeUndefined()),
    );
    expect(await storage.keys.find('recent')).toBeDefined();
  });

  test('a database that a newer release has migrated is refused', async () => {
    expect(await stores.database.sql('SELECT name FROM ordertrail_migrations')).toHaveLength(
      MIGRATIONS.length,
    );
    await stores.database.sql(
      `INSERT INTO ordertrail_migrations ("timestamp", name) VALUES (1, 'Later1')`,
    );
    await expect(start(stores.env)).rejects.toThrow(
      /newer release has migrated this database \(Later1\)/,
    );
  });

  if (layout === 'sqlite') {
    test('commits are flushed to a write-ahead log', async () => {
      const pragma = (name) => database.dataSource.query(`PRAGMA ${name}`);
      expect([await pragma('journal_mode'), await pragma('synchronous')]).toEqual([
        [{ journal_mode: 'wal' }],
        [{ synchronous: 2 }],
      ]);
    });
  }
});
