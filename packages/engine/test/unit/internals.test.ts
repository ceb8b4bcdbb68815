import { Channel } from '@grpc/grpc-js';
import { ConnectionPool } from 'mssql';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, Socket } from 'node:net';
import { join } from 'node:path';
import { Client } from 'pg';
import { Connection, Request } from 'tedious';
import { DataSource } from 'typeorm';
import { SocketOwner } from '../../src/persistence/event-store/eventstoredb/socket-owner';

// What the engine uses of its libraries beyond their manuals. After an upgrade, a failure here
// names what has gone, where the other suites might only hang, or not run for want of a server.

const read = (path) => JSON.parse(readFileSync(join(__dirname, '../../../..', path), 'utf8'));

test.each(['@eventstore/db-client', '@grpc/grpc-js', 'mssql', 'pg', 'tedious', 'typeorm'])(
  'those who install the package get the %s that these tests ran on',
  (name) => {
    const { version } = read(`node_modules/${name}/package.json`);
    expect(read('package.json').dependencies[name]).toBe(version);
  },
);

describe('grpc-js, for socket-owner.ts', () => {
  test("a channel hands its socket to its credentials' _createSecureConnector", async () => {
    const server = createServer((socket) => socket.destroy());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const address = `127.0.0.1:${server.address().port}`;
    const owner = new SocketOwner(address, undefined);
    const adopt = jest.spyOn(owner, 'adopt');
    const channel = new Channel(`ipv4:${address}`, owner, { 'grpc.enable_http_proxy': 0 });
    const [IDLE, CONNECTING] = [0, 1];
    for (let state; [IDLE, CONNECTING].includes((state = channel.getConnectivityState(true)));)
      await new Promise((resolve) => channel.watchConnectivityState(state, Infinity, resolve));
    channel.close();
    server.close();
    expect(adopt).toHaveBeenCalledWith(expect.any(Socket));
  });
});

describe('TypeORM, for portable-data-source.ts and the engines', () => {
  test('DataSource#initialize calls buildMetadatas, and connects a driver that was put in its place', async () => {
    const source = new DataSource({ type: 'postgres' });
    const connect = jest.fn(async () => {});
    source.driver = Object.create(source.driver, {
      connect: { value: connect },
      afterConnect: { value: async () => {} },
    });
    const build = jest.spyOn(source, 'buildMetadatas');
    await source.initialize();
    expect([connect, build].map(({ mock }) => mock.calls.length)).toEqual([1, 1]);
  });

  describe.each(['postgres', 'mssql'])('the driver for %s', (type) => {
    test.each(['supportedDataTypes', 'withLengthColumnTypes'])(
      'has a list %s of its own',
      (name) => {
        const [one, other] = [1, 2].map(() => new DataSource({ type }).driver[name]);
        expect(one).toContain('varchar');
        expect(one).not.toBe(other);
      },
    );

    test('keeps its pool as `master`', async () => {
      const { driver } = new DataSource({
        type,
        database: 'a',
        schema: 'b',
        installExtensions: false,
      });
      const pool = {};
      driver.createPool = async () => pool;
      // It goes on to query the pool, which is none.
      await driver.connect().catch(() => {});
      expect(driver.master).toBe(pool);
    });
  });

  test.each(
    [
      ['driver/Query'],
      ['subscriber/Broadcaster', 'broadcast'],
      ['driver/sqlite-abstract/AbstractSqliteDriver', 'connect', 'disconnect'],
      ...[
        ...['addColumns', 'beforeMigration', 'afterMigration', 'buildCreateColumnSql'],
        ...['createTableSql', 'escapePath', 'executeQueries', 'getCachedTable', 'loadTables'],
        'replaceCachedTable',
      ].map((method) => ['driver/sqlite-abstract/AbstractSqliteQueryRunner', method]),
    ].map(([path, ...methods]) => [path, methods]),
  )('typeorm/%s has %j, for sqlite-driver.ts', (path, methods) => {
    const { prototype } = jest.requireActual(`typeorm/${path}`)[path.split('/').at(-1)];
    expect(methods.filter((method) => typeof prototype[method] !== 'function')).toEqual([]);
  });
});

describe('pg, for postgres-connection.ts', () => {
  test('Client#connection.stream is its socket', () => {
    expect(new Client().connection.stream).toBeInstanceOf(Socket);
  });

  test("Client#processID is the one in the server's greeting", () => {
    const client = new Client();
    client._attachListeners(client.connection);
    client.connection.emit('backendKeyData', { processID: 7, secretKey: 8 });
    expect(client.processID).toBe(7);
  });

  test('Client takes the option `pipeline`', () => {
    expect(new Client({ pipeline: true }).pipeline).toBe(true);
  });
});

describe('mssql and tedious, for sql-server-connection.ts', () => {
  const config = { server: '127.0.0.1', validateConnection: 'socket' };

  test('ConnectionPool#acquire and #release lend out a connection of tedious as it is', async () => {
    const pool = new ConnectionPool(config);
    const connection = new Connection(config);
    pool._poolCreate = async () => connection;
    pool._poolValidate = () => true;
    pool._poolDestroy = async () => {};
    await pool.connect();
    expect(await pool.acquire(pool)).toBe(connection);
    expect(pool.release(connection).borrowed).toBe(0);
    await pool.close();
  });

  test("validateConnection: 'socket' sends no statement, and drops a closed connection", async () => {
    const connection = new Connection(config);
    connection.state = connection.STATE.LOGGED_IN;
    connection.socket = { destroyed: false, writable: true };
    connection.execSql = jest.fn();
    expect(await new ConnectionPool(config)._poolValidate(connection)).toBe(true);
    connection.closed = true;
    expect(await new ConnectionPool(config)._poolValidate(connection)).toBe(false);
    expect(connection.execSql).not.toHaveBeenCalled();
  });

  test('Connection#inTransaction is there', () => {
    expect(new Connection(config).inTransaction).toBe(false);
  });

  test('Connection#prepare sets Request#handle, and #execute sends a handle that it is given', () => {
    const connection = new Connection(config);
    connection.makeRequest = jest.fn();
    const [prepared, run] = [1, 2].map(() => new Request('SELECT 1', () => {}));
    connection.prepare(prepared);
    prepared.emit('returnValue', 'handle', 7);
    connection.execute(Object.assign(run, { handle: prepared.handle }), {});
    expect(connection.makeRequest.mock.calls[1][2].parameters[0].value).toBe(7);
  });
});
