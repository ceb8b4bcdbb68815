import Sqlite from 'better-sqlite3';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientFor } from '../support/client';
import { eventually } from '../support/eventually';
import { readFrozen } from '../support/frozen';
import { inFullMatrix } from '../support/matrix';
import { cli, preloading } from '../support/processes';
import { temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const MAIN = join(__dirname, '../../dist/main.js');
const MIB = 2 ** 20;
const ORDERS = 1500;

// A small file system of the test's own, which Linux lets any user mount in a namespace.
const canMount = spawnSync('unshare', ['-Urm', 'mount', '-t', 'tmpfs', 'x', '/mnt']).status === 0;

(canMount ? describe : describe.skip)('on a small disk', () => {
  let folder, disk, children;
  const run = (command, ...args) => {
    const child = spawn(command, ...args);
    const launched = { child, output: '', closed: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (launched.output += text));
    launched.prints = (pattern) => eventually(() => pattern.exec(launched.output).slice());
    children.push(launched);
    return launched;
  };

  beforeEach(async () => {
    [folder, children] = [temporaryFolder(), []];
    const script = 'mount -t tmpfs -o size=96m small "$0" && echo mounted && exec cat';
    const holder = run('unshare', ['-Urm', 'sh', '-c', script, folder.path]);
    await holder.prints(/mounted/);
    disk = { pid: holder.child.pid, path: `/proc/${holder.child.pid}/root${folder.path}` };
  });
  afterEach(async () => {
    for (const { child } of children) child.kill('SIGKILL');
    await Promise.all(children.map(({ closed }) => closed));
    folder.remove();
  });

  const free = () => statfsSync(disk.path).bavail * statfsSync(disk.path).bsize;
  function leaveFree(mib) {
    rmSync(`${disk.path}/filler`, { force: true });
    writeFileSync(`${disk.path}/filler`, Buffer.alloc(free() - mib * MIB));
  }

  function ordertrail(args, more = {}) {
    const env = {
      ...{ PATH: process.env.PATH, PORT: '0', PERSISTENCE: 'state' },
      ...{ DATABASE_URL: `sqlite:${folder.path}/small.db`, SQLITE_TMPDIR: folder.path, ...more },
    };
    const enter = ['-t', `${disk.pid}`, '-U', '-m', '--preserve-credentials'];
    return run('nsenter', [...enter, process.execPath, MAIN, ...args], { env });
  }
  async function serve(more = {}) {
    const service = ordertrail([], more);
    const [, url] = await service.prints(/Listening on (http:[^"\s]+)/);
    return Object.assign(service, { api: clientFor(url) });
  }

  /** A release's frozen database, in which one order and its items have been copied many times. */
  async function databaseOf(format) {
    const stores = await fresh('sqlite');
    const connection = new Sqlite(stores.database.path);
    connection.pragma('foreign_keys = OFF');
    if (format !== 'format-1') connection.exec(readFrozen(format, 'schema.sql'));
    connection.exec(readFrozen(format, 'state.sql'));
    const { id } = connection
      .prepare('SELECT id FROM orders WHERE confirmed_at IS NOT NULL AND NOT is_deleted')
      .get();
    const copy = (table, key) => {
      const columns = connection.pragma(`table_info(${table})`).map(({ name }) => {
        if (name === key) return "printf('%08x-0000-5000-8000-000000000000', n * 1431655)";
        return name === 'tracking_number' ? "'COPY' || n" : name;
      });
      connection.exec(`WITH RECURSIVE numbers (n) AS
          (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${ORDERS})
        INSERT INTO ${table} SELECT ${columns} FROM ${table}, numbers WHERE ${key} = '${id}'`);
    };
    copy('orders', 'id');
    copy('order_items', 'order_id');
    connection.pragma('journal_mode = WAL');
    connection.close();
    return stores;
  }
  const putOnDisk = ({ database }) => copyFileSync(database.path, `${disk.path}/small.db`);

  test.each(['format-1', 'format-3'])(
    'an upgrade from %s is refused with nothing changed, and fits in the room that it names',
    async (format) => {
      const stores = await databaseOf(format);
      putOnDisk(stores);
      leaveFree(3);
      const refused = ordertrail([]);
      const [, needed] = await refused.prints(/The upgrade needs (\d+) MiB .* 2 MiB are free/);
      expect(await refused.closed).toEqual([1, null]);
      expect(spawnSync('cmp', [stores.database.path, `${disk.path}/small.db`]).status).toBe(0);

      leaveFree(Number(needed) + 1);
      const service = await serve();
      await service.prints(/Filling order_.* is done/);
      await service.api.order();
      expect(service.output).not.toMatch(/are free|disk is full/);
    },
  );

  test('a migration that does not say what it needs is taken back if it leaves no room', async () => {
    const stores = await databaseOf('format-3');
    await cli('migrate', stores.env);
    putOnDisk(stores);
    for (const [mib, cause] of [
      [60, /Finishing the upgrade needs/],
      [12, /disk is full/],
    ]) {
      leaveFree(mib);
      const refused = ordertrail([], preloading('large-migration.cjs'));
      expect(await refused.closed).toEqual([1, null]);
      expect(refused.output).toMatch(/was not migrated/);
      expect(refused.output).toMatch(cause);
      expect(spawnSync('cmp', [stores.database.path, `${disk.path}/small.db`]).status).toBe(0);
    }
  });

  test('the backfill leaves room for requests, and goes on when there is more', async () => {
    const stores = await databaseOf('format-1');
    await cli('migrate', stores.env);
    putOnDisk(stores);
    leaveFree(1);
    const service = await serve();
    await service.prints(/Filling order_terms and order_entries needs 8 MiB/);
    for (let n = 0; n < 3; n++) await service.api.order();
    expect((await service.api.get('/health/ready')).status).toBe(200);
    rmSync(`${disk.path}/filler`);
    await service.prints(/Filling order_.* is done/);
  });

  test('a vacuum with no room takes none, and leaves the erasure unfinished', async () => {
    const stores = await fresh('sqlite');
    await cli('migrate', stores.env);
    await stores.database.sql(`CREATE TABLE ballast AS SELECT randomblob(${10 * MIB})`);
    putOnDisk(stores);
    // The temporary copy then fits, and the one in the log does not.
    const service = await serve({ SQLITE_TMPDIR: join(stores.database.path, '..') });
    const { id } = await service.api.order('cancelled');
    leaveFree(6);
    await service.api.must('POST', `/orders/${id}/erase`);
    expect(free()).toBeGreaterThan(5 * MIB);
    expect(statSync(`${disk.path}/small.db-wal`).size).toBeLessThan(MIB);
    await service.prints(/A vacuum needs 29 MiB/);
    await service.api.order();
    expect(await service.api.must('GET', '/admin/persistence')).toMatchObject({
      ready: true,
      unfinishedErasures: [{ place: 'database/file', orders: 1 }],
    });
    rmSync(`${disk.path}/filler`);
    expect(await ordertrail(['erase']).closed).toEqual([0, null]);
  });

  inFullMatrix(
    'a vacuum that runs out of room halfway fails no erasure, and is tried again',
    async () => {
      const { env, database } = await fresh('sqlite');
      await cli('migrate', env);
      await database.sql(`CREATE TABLE ballast AS SELECT randomblob(${30 * MIB})`);
      // Here only the temporary folder is on the small disk.
      const service = await serve(env);
      await service.api.order('cancelled', { customerId: 'ada' });
      leaveFree(2);
      const refused = ordertrail(['erase', '--customer', 'ada', '--vacuum'], env);
      expect(await refused.closed).toEqual([1, null]);
      expect(refused.output).toMatch(/until it is vacuumed.*disk is full/);
      expect(refused.output).toMatch(/1 erased[^]*unfinished for 1 orders in the file/);
      expect(free()).toBe(2 * MIB);
      rmSync(`${disk.path}/filler`);
      expect(await ordertrail(['erase', '--vacuum'], env).closed).toEqual([0, null]);
    },
  );
});
