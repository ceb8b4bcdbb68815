import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { InjectEntityManager, InjectRepository } from '@nestjs/typeorm';
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspect, promisify } from 'node:util';
import { MoreThan } from 'typeorm';
import { readSettings } from '../../src/infrastructure/config/settings';
import { InfrastructureModule } from '../../src/infrastructure/infrastructure.module';
import { toMemento } from '../../src/infrastructure/orders/order-mapping';
import { OrderRows } from '../../src/infrastructure/orders/order-rows';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { OrderEntity } from '../../src/infrastructure/orders/order.entity';
import { Database } from '../../packages/engine/src/persistence/database/database';
import { EventEntity } from '../../packages/engine/src/persistence/event-store/sql/event.entity';
import { SqlEventStore } from '../../packages/engine/src/persistence/event-store/sql/sql-event-store';
import { InstanceRegistry } from '../../packages/engine/src/persistence/instances/instance-registry';
import { FeedPositionEntity } from '../../packages/engine/src/persistence/sync/feed-position.entity';
import { useDatabases } from '../support/databases';
import { recordingLogger } from '../support/in-process';
import { ENTITIES, MIGRATIONS } from '../support/schema';
import { newOrder, NOBODY } from '../support/storage';
import { databaseLayouts, temporaryFolder, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();
const ROOT = join(__dirname, '../..');
const DIST = join(ROOT, 'dist/infrastructure');
const ENGINES = databaseLayouts();

@Injectable()
class Reports {
  constructor(
    @InjectRepository(OrderEntity) readonly orders,
    @InjectEntityManager() readonly manager,
  ) {}
}

function applicationOn(env) {
  const settings = readSettings({ ...env, STORE_TIMEOUT_MS: '20000' });
  @Module({
    imports: [InfrastructureModule.forRoot(settings, recordingLogger().log)],
    providers: [Reports],
  })
  class ReportsModule {}
  return NestFactory.createApplicationContext(ReportsModule, {
    logger: false,
    abortOnError: false,
  });
}

async function store(database, order) {
  await database.commit(
    order.id,
    new OrderRows(database, orderType).writes(undefined, order.memento),
  );
  return order;
}

test('every entity and every migration is listed', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true });
  const load = createRequire(__filename);
  const exportedBy = (pattern) =>
    files
      .filter((file) => pattern.test(file))
      .flatMap((file) => Object.keys(load(join(ROOT, 'dist', file.replace(/ts$/, 'js')))));
  const names = (classes) => classes.map(({ name }) => name);
  expect(names(ENTITIES)).toEqual(expect.arrayContaining(exportedBy(/\.entity\.ts$/)));
  expect(names(MIGRATIONS)).toEqual(expect.arrayContaining(exportedBy(/migrations.\d+-.*\.ts$/)));
});

for (const engine of ENGINES) {
  describe(`entities: ${engine}`, () => {
    test('an injected repository finds the values that were stored, with relations', async () => {
      const app = await applicationOn((await fresh(engine)).env);
      const [database, { orders, manager }] = [app.get(Database), app.get(Reports)];
      const order = newOrder({
        customerId: 'Zoë 😀',
        items: [{ productName: '長 "~1\\n', unitPrice: 1e12, quantity: 3 }],
      });
      order.confirm();
      order.ship({ carrier: 'An Post' });
      order.addCheckpoint({ description: 'Left', occurredAt: '2026-01-05T09:00:00.123Z' });
      await store(database, order);
      await store(database, newOrder());
      const { id, updatedAt: occurredAt } = order.memento;
      const event = {
        id,
        type: 'T',
        schemaVersion: 1,
        version: 1,
        occurredAt,
        data: { a: '長 "~1\\\n' },
      };
      await new SqlEventStore(database).append('s', -1, [{ ...event, metadata: NOBODY }]);

      const found = await orders.find({
        where: {
          customerId: 'Zoë 😀',
          isDeleted: false,
          createdAt: MoreThan('2020-01-01T00:00:00.000Z'),
        },
        relations: { items: true, shipments: true, checkpoints: true },
      });
      expect(found.map(toMemento)).toEqual([order.memento]);
      expect(await manager.find(EventEntity)).toMatchObject([{ ...event, seq: 1 }]);

      await orders.save({ ...found[0], confirmedAt: '2026-02-03T04:05:06.789Z', isDeleted: true });
      expect((await new OrderRows(database, orderType).load(id)).state).toMatchObject({
        isDeleted: true,
        timeline: expect.arrayContaining([{ status: 'confirmed', at: '2026-02-03T04:05:06.789Z' }]),
      });
      await app.close();
      expect(database.dataSource.isInitialized).toBe(false);
    });

    test("a repository's error is ours, and holds no parameter", async () => {
      const database = await open((await fresh(engine)).database.url);
      const { id } = await store(database, newOrder());
      const orders = database.dataSource.getRepository(OrderEntity);
      const row = await orders.findOneBy({ id });
      const errors = [
        await orders.insert(row).catch((error) => error),
        await orders.update({ id }, { ...row, status: null }).catch((error) => error),
      ];
      expect(errors.map(({ name }) => name)).toEqual(['WriteConflict', 'RowRefused']);
      expect(inspect(errors, { depth: 9 })).not.toContain(row.shipping.line1);
    });

    test('a transaction stores all or nothing, and nothing once the fence is lost', async () => {
      const database = await open((await fresh(engine)).database.url);
      const position = { feed: 'f', reached: '1' };
      const insert = (manager) => manager.insert(FeedPositionEntity, position);
      const twice = database.transaction(async (manager) => {
        await insert(manager);
        await insert(manager).catch(() => 'ignored');
      });
      await expect(twice).rejects.toMatchObject({ name: 'WriteConflict' });

      const onLost = jest.fn();
      database.fenceWith({
        write: () => new InstanceRegistry(database).heartbeat(randomUUID()),
        onLost,
      });
      await expect(database.transaction(insert)).rejects.toThrow('may no longer write');
      expect(onLost).toHaveBeenCalled();
      expect(await database.read((manager) => manager.find(FeedPositionEntity))).toEqual([]);
    });

    test('a database is migrated, or made, only where that is allowed', async () => {
      const { database } = await fresh(engine);
      const missing = /no database at|holds nothing of Ordertrail|schema is missing/;
      await expect(open(database.url, { migrate: false })).rejects.toThrow(missing);
      await expect(open(database.url, { create: false })).rejects.toThrow(missing);
      const released = MIGRATIONS.filter(({ name }) => /17977\d+$/.test(name));
      await open(database.url, { migrations: released });
      await expect(open(database.url, { migrate: false })).rejects.toThrow(/out of date/);
      await open(database.url, { create: false });
      await open(database.url, { migrate: false });
    });
  });
}

// SQL Server's tables have a column, `seq`, that the entities leave out.
for (const engine of ENGINES.filter((engine) => engine !== 'mssql')) {
  describe(`TypeORM's command line: ${engine}`, () => {
    const folder = temporaryFolder();
    afterAll(folder.remove);
    const node = async (url, ...args) => {
      const options = { cwd: folder.path, env: { ...process.env, DATABASE_URL: url } };
      return (await promisify(execFile)(process.execPath, args, options)).stdout;
    };
    const typeorm = (url, dataSource, ...args) =>
      node(url, join(ROOT, 'node_modules/typeorm/cli.js'), '--dataSource', dataSource, ...args);

    /** Generates a migration for the order's entity as `change` leaves it. */
    async function generate(url, name, change) {
      const dataSource = join(folder.path, `${name}.js`);
      writeFileSync(
        dataSource,
        `const { Column, getMetadataArgsStorage } = require(${JSON.stringify(join(ROOT, 'node_modules/typeorm'))});
         const { OrderEntity } = require(${JSON.stringify(join(DIST, 'orders/order.entity'))});
         ${change};
         module.exports = require(${JSON.stringify(join(DIST, 'data-source'))});`,
      );
      await typeorm(
        url,
        dataSource,
        'migration:generate',
        name,
        '--outputJs',
        '-t',
        '1999999999999',
      );
      const file = join(folder.path, `1999999999999-${name}.js`);
      return { dataSource, Migration: createRequire(__filename)(file) };
    }

    test('after a migration, the schema is the one that the entities describe', async () => {
      const { url } = (await fresh(engine)).database;
      await node(url, join(ROOT, 'dist/main.js'), 'migrate');
      expect(await typeorm(url, join(DIST, 'data-source.js'), 'schema:log')).toMatch(
        /Your schema is up to date/,
      );
    });

    test('a column that is added to an entity is all that is generated', async () => {
      const { url } = (await fresh(engine)).database;
      await open(url);
      const change = `Column('nvarchar', { length: 200, nullable: true })(OrderEntity.prototype, 'addedByTest')`;
      const { Migration } = await generate(url, 'Added', change);
      const statements = [];
      await new Migration().up({ query: (sql) => statements.push(sql) });
      expect(statements).toEqual(['ALTER TABLE "orders" ADD "added_by_test" text']);
    });

    test('a generated change that copies a table keeps its rows, children and indexes', async () => {
      const { url, sql } = (await fresh(engine)).database;
      const order = await store(await open(url), newOrder());
      const change = `getMetadataArgsStorage().columns.find(
        (column) => column.target === OrderEntity && column.propertyName === 'currency').options.nullable = true`;
      const { dataSource, Migration } = await generate(url, 'Nullable', change);
      const migrated = await open(url, { migrations: [...MIGRATIONS, Migration] });

      expect(await new OrderRows(migrated, orderType).load(order.id)).toEqual(order.memento);
      expect(await typeorm(url, dataSource, 'schema:log')).toMatch(/Your schema is up to date/);
      await expect(migrated.dataSource.query('DELETE FROM orders')).rejects.toThrow(/foreign key/i);
      if (engine === 'sqlite') {
        expect(await sql(`SELECT strict FROM pragma_table_list('orders')`)).toEqual([
          { strict: 1 },
        ]);
        expect(await sql(`SELECT 1 FROM pragma_index_list('orders') WHERE partial`)).not.toEqual(
          [],
        );
      }
    });
  });
}
