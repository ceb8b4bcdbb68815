import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { engineTarball, folder, npmInstall } from '../support/installing';
import { inFullMatrix, IS_FULL } from '../support/matrix';
import { ROOT, run } from '../support/shell';

const host = folder('host');
const installed = async () =>
  JSON.parse(await run(host, 'npm', ['query', '*'])).map(({ name }) => name);

/** Runs one of the operator's commands in the host, and gives its error, or "done". */
function outcomeOf(method, options, before = '') {
  const script = `${before};
    const { PersistenceAdmin } = require('@ordertrail/engine/persistence');
    new PersistenceAdmin(${JSON.stringify({ ...options, startupTimeoutSeconds: 0 })}, []).${method}
      .then(() => 'done', ({ name, message }) => name + ': ' + message)
      .then((outcome) => process.stdout.write('\\n' + outcome, () => process.exit()));`;
  return run(host, process.execPath, ['-e', script]).then((output) => output.split('\n').at(-1));
}

test('publint and attw find no fault in the package', async () => {
  await run(ROOT, 'npx', ['publint', 'run', await engineTarball(), '--strict']);
  expect(await run(ROOT, 'npx', ['attw', await engineTarball()])).toContain('No problems found');
}, 900_000);

test('it adds at most 15 packages to a host, and no second Nest or TypeORM', async () => {
  await run(host, 'npm', ['init', '-y']);
  await npmInstall(host, '@nestjs/common@11', '@nestjs/core@11', 'typeorm@1', 'zod@4');
  const before = await installed();
  await npmInstall(host, await engineTarball());
  const after = await installed();
  expect(after.length - before.length).toBeLessThanOrEqual(15);
  expect(after.filter((name) => /^(typeorm|@nestjs\/common)$/.test(name))).toHaveLength(2);
}, 900_000);

const SQLITE = { databaseUrl: 'sqlite:./cards.db' };
const STORES = {
  SQLite: () => SQLITE,
  PostgreSQL: () => ({ databaseUrl: `postgres://a:b@${address()}/c` }),
  'SQL Server': () => ({ databaseUrl: `mssql://a:b@${address()}/c` }),
  EventStoreDB: () => ({ ...SQLITE, eventStoreUrl: `esdb://${address()}?tls=false` }),
};

// It hangs up on everyone, so a driver that loads gets as far as an outage.
const server = createServer((socket) => socket.resetAndDestroy());
const address = () => `127.0.0.1:${server.address().port}`;
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void server.close());

(IS_FULL ? test.each(Object.keys(STORES)) : test.each(['SQLite', 'PostgreSQL']))(
  'without the driver for %s, the error has a command that installs it',
  async (store) => {
    const outcome = () => outcomeOf("switch('events')", STORES[store]());
    const refusal = await outcome();
    expect(refusal).toMatch(
      new RegExp(`^OperatorError: The driver for ${store}.* is not installed`),
    );
    await npmInstall(host, ...refusal.split('Run: npm install ')[1].split(' '));
    expect(await outcome()).toMatch(store === 'SQLite' ? 'done' : ' is unreachable');
    if (store === 'SQLite') rmSync(join(host, 'cards.db'));
  },
  900_000,
);

inFullMatrix.each([
  ['SQLite', 'buildMetadatas', "require('typeorm').DataSource.prototype"],
  [
    'SQLite',
    'replaceCachedTable',
    "require('typeorm/query-runner/BaseQueryRunner').BaseQueryRunner.prototype",
  ],
  ['SQL Server', 'release', "Object.getPrototypeOf(require('mssql').ConnectionPool.prototype)"],
  [
    'EventStoreDB',
    '_createSecureConnector',
    "Object.getPrototypeOf(require('@grpc/grpc-js').credentials.createInsecure())",
  ],
])('on %s, a start names the internal %s once it has gone', async (store, member, owner) => {
  expect(await outcomeOf('migrate()', STORES[store](), `delete ${owner}.${member}`)).toMatch(
    new RegExp(`^OperatorError: The engine needs ${member} of .* installed version lacks`),
  );
});

inFullMatrix('a start names a file of a driver that has gone', async () => {
  rmSync(join(host, 'node_modules/@eventstore/db-client/generated/gossip_grpc_pb.js'));
  expect(await outcomeOf('migrate()', STORES.EventStoreDB())).toMatch(
    /^OperatorError: .*EventStoreDB.*gossip_grpc_pb/,
  );
});

test("its messages name the host's methods", async () => {
  writeFileSync(join(host, 'empty.db'), '');
  expect(await outcomeOf('status()', { databaseUrl: 'sqlite:./empty.db' })).toContain(
    'Run `admin.migrate()`.',
  );
});

test("a host's Jest can load it as it is, drivers included", async () => {
  const source = `const { PersistenceAdmin } = require('@ordertrail/engine/persistence');
    test('migrates', () => new PersistenceAdmin({ databaseUrl: 'sqlite:./jest.db' }, []).migrate());`;
  writeFileSync(join(host, 'host.test.js'), source);
  await run(host, join(ROOT, 'node_modules/.bin/jest'), ['host.test.js']);
  expect(readFileSync(join(host, 'jest.db'), 'latin1')).toContain('ordertrail_migrations');
});
