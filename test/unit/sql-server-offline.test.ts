import { EventCodec } from '../../src/infrastructure/mapping/event-codec';
import { SqlEventStore } from '../../src/infrastructure/event-store/sql/sql-event-store';
import { parseSqlAddress } from '../../src/infrastructure/config/store-address';
import { storableOrders } from '../../src/infrastructure/orders/order-type';
import { createDatabase } from '../../src/infrastructure/database/create-database';
import { batchesFor } from '../../src/infrastructure/database/engines/sql-server-batches';
import { MIGRATIONS } from '../../src/infrastructure/database/migrations';
import { DDL } from '../../src/infrastructure/database/migrations/ddl';
import { merge } from '../../src/infrastructure/database/operation';
import { TABLES } from '../../src/infrastructure/persistence/stores';
import { largestOrder } from '../support/largest-order';
import { newOrder, NOBODY } from '../support/storage';

// What can be known of SQL Server's schema and statements without a server.

const statements = MIGRATIONS.flatMap((Migration) => new Migration().statements(DDL.mssql));
const ddlOf = (table) => statements.find((sql) => sql.startsWith(`CREATE TABLE ${table} `));
const typeOf = (table, column) =>
  new RegExp(`[(\\s]${column} (.*?) (NOT NULL|NULL|IDENTITY)`).exec(ddlOf(table))[1];

const BINARY = ' COLLATE Latin1_General_100_BIN2';
const EXPECTED_TYPES = {
  uuid: /^uniqueidentifier$/,
  code: new RegExp(`^varchar\\(\\d+\\)${BINARY}$`),
  text: new RegExp(`^nvarchar\\(200\\)${BINARY}$`),
  longText: /^nvarchar\(max\)$/,
  json: /^nvarchar\(max\)$/,
  int: /^int$/,
  bigint: /^bigint$/,
  boolean: /^bit$/,
  time: /^datetime2\(3\)$/,
};

test.each(TABLES)('$name has the right types, and is clustered on a rising key', (table) => {
  for (const { name, kind } of table.columns) {
    expect([name, typeOf(table.name, name)]).toEqual([
      name,
      expect.stringMatching(EXPECTED_TYPES[kind]),
    ]);
  }
  expect(ddlOf(table.name)).toMatch(
    /seq bigint IDENTITY\(1, 1\)( PRIMARY KEY CLUSTERED|[^]*UNIQUE CLUSTERED \(seq\))/,
  );
});

test('every index key is within the 1,700 bytes allowed, and no unique one admits NULL', () => {
  const indexes = statements.flatMap((sql) => [
    ...sql.matchAll(/(UNIQUE )?INDEX \w+\s+ON (\w+) \((.*?)\)/g),
    ...sql.matchAll(/(CONSTRAINT) pk_(\w+) PRIMARY KEY NONCLUSTERED \((.*?)\)/g),
  ]);
  expect(indexes.length).toBeGreaterThan(15);
  for (const [, isUnique, table, columns] of indexes) {
    let bytes = 0;
    for (const column of columns.split(', ')) {
      const [, wide, length = 16] = /^(n?)varchar\((\w+)\)/.exec(typeOf(table, column)) ?? [];
      bytes += length * (wide ? 2 : 1);
      if (isUnique) expect(ddlOf(table)).toContain(`${column} ${typeOf(table, column)} NOT NULL`);
    }
    expect(bytes).toBeLessThanOrEqual(1700);
  }
});

describe('statements', () => {
  let writesFor;
  beforeAll(async () => {
    const options = {
      tables: TABLES,
      migrations: [],
      poolSize: 1,
      timeoutMs: 1000,
      migrate: false,
    };
    const database = await createDatabase(parseSqlAddress('mssql://u:p@127.0.0.1/db'), options);
    const { type, rows } = storableOrders(database);
    writesFor = (order, before = undefined) =>
      merge([
        ...rows.writes(before, order.memento),
        new SqlEventStore(database).appendWrite(
          's',
          -1,
          new EventCodec(type).encode(order.uncommittedEvents, NOBODY),
        ),
      ]);
  });

  test("the largest order's stay within the parameter limit, and lose no value", () => {
    const writes = writesFor(largestOrder());
    const batches = batchesFor(writes);
    for (const { sql, parameters } of batches) {
      expect(parameters.length).toBeLessThanOrEqual(2098);
      expect(sql.match(/@\d+/g)).toEqual(parameters.map((_, n) => `@${n}`));
      expect(sql).not.toContain('長');
    }
    const parameters = batches.flatMap((batch) => batch.parameters);
    const valueCount = writes.reduce(
      (sum, w) => sum + w.rows.length * w.operation.fields.length,
      0,
    );
    expect(parameters).toHaveLength(valueCount);

    const typesOf = (matches) =>
      new Set(
        parameters.filter(({ value }) => matches(value)).map(({ type }) => type.type.declaration),
      );
    expect(typesOf((value) => String(value).includes('長'))).toEqual(new Set(['nvarchar']));
    expect(typesOf((value) => value instanceof Date)).toEqual(new Set(['datetime2']));
    expect(typesOf((value) => value === 1e15)).toEqual(new Set(['bigint']));
    expect(
      parameters.filter(
        ({ type, value }) =>
          typeof value === 'string' && value.length > type.length && type.length !== 65535,
      ),
    ).toEqual([]);
  });

  test('a change is one request, which checks the version before it touches a child row', () => {
    const order = newOrder();
    const before = order.memento;
    order.markCommitted();
    order.changeItemQuantity(order.state.items[0].id, 2);
    const batches = batchesFor(writesFor(order, before));
    expect(batches).toHaveLength(1);
    expect(batches[0].sql).toMatch(
      /UPDATE t SET .*t\.version = k\.expected_version;\nIF @@ROWCOUNT < 1 THROW[^]*order_items/,
    );
  });
});
