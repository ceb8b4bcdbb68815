// A throwaway PostgreSQL primary and its standby behind one loopback address, which can be failed over.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './free-port.mjs';
import { binaryFolder, owner } from './local-postgres.mjs';

const execute = promisify(execFile);
const urlAt = (port) => `postgres://postgres@127.0.0.1:${port}/shop`;

async function until(what, check) {
  for (const giveUpAt = Date.now() + 60_000; !(await check()); await sleep(10))
    if (Date.now() > giveUpAt) throw new Error(`Waited in vain until ${what}.`);
}

async function startServer(data) {
  const port = await freePort();
  // Only processes are killed, so nothing needs to reach the disk.
  const settings = ['listen_addresses=127.0.0.1', 'fsync=off', 'wal_keep_size=64MB'];
  const args = ['-D', data, '-p', port, '-k', '', ...settings.flatMap((one) => ['-c', one])];
  const options = { ...owner(), cwd: data, stdio: 'ignore' };
  const child = spawn(join(binaryFolder(), 'postgres'), args, options);
  const exited = once(child, 'exit');

  async function sql(text) {
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres' });
    client.on('error', () => {});
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }
  const server = {
    port,
    url: urlAt(port),
    sql,
    quit: () => child.kill('SIGQUIT') && child.kill('SIGCONT'),
    async set(name, value) {
      await sql(`ALTER SYSTEM SET ${name} = '${value}'`);
      await sql('SELECT pg_reload_conf()');
    },
    /** Its sessions get SIGKILL. Their parent is left to free its shared memory. */
    async kill() {
      if (!child.kill('SIGSTOP')) return;
      const { stdout } = await execute('pgrep', ['-P', child.pid]);
      for (const pid of stdout.match(/\d+/g)) process.kill(Number(pid), 'SIGKILL');
      server.quit();
      await exited;
    },
  };
  await until('a server has started', () => sql('SELECT 1').then(Boolean, () => false));
  return server;
}

/** What a virtual IP address or a TCP load balancer is to a client. */
async function startAddress(port) {
  const links = new Set();
  const server = createServer((client) => {
    const link = { client, port, store: port && connect(port, '127.0.0.1') };
    const cut = () => {
      links.delete(link);
      client.destroy();
      link.store?.destroy();
    };
    links.add(link);
    client.setNoDelay().on('error', cut).on('close', cut);
    client.on('data', (bytes) => link.port && link.store.write(bytes));
    link.store?.setNoDelay().on('error', () => {});
    link.store?.on('data', (bytes) => link.port && client.write(bytes));
    link.store?.on('close', () => link.port && cut());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    /** For new connections. The others stay where they are. */
    moveTo: (next) => void (port = next.port),
    /** Every connection so far, and until the next move, stays open and is never answered. */
    hang() {
      port = undefined;
      for (const link of links) link.port = undefined;
    },
    connectionsTo: (target) => [...links].filter((link) => link.port === target.port).length,
    stop() {
      for (const { client } of links) client.destroy();
      server.close();
    },
  };
}

/** It begins with a primary alone, and has none but that after each promotion. */
export async function startPostgresPair() {
  const user = owner();
  const folder = mkdtempSync(join(tmpdir(), 'ordertrail-pair-'));
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const run = (program, args) =>
    execute(join(binaryFolder(), program), args.split(' '), { ...user, cwd: folder });
  const servers = [];
  const next = () => `data-${servers.length}`;
  const start = async () => servers[servers.push(await startServer(join(folder, next()))) - 1];
  const abandon = () => {
    for (const server of servers) server.quit();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', abandon);

  await run('initdb', `-D ${next()} -U postgres -A trust -E UTF8 --no-locale -N --wal-segsize=1`);
  const first = await start();
  await first.sql('CREATE DATABASE shop');
  const address = await startAddress(first.port);
  const standbys = async (where) =>
    (await pair.primary.sql(`SELECT FROM pg_stat_replication WHERE ${where}`)).length;

  const pair = {
    url: urlAt(address.port),
    address,
    primary: first,
    standby: undefined,

    /** From then on, a commit is acknowledged once the standby has it. */
    async addStandby() {
      const source = `-h 127.0.0.1 -p ${pair.primary.port} -U postgres`;
      await run('pg_basebackup', `-D ${next()} ${source} -R -N -c fast`);
      pair.standby = await start();
      await pair.primary.set('synchronous_standby_names', '*');
      await until('the standby is synchronous', () => standbys("sync_state = 'sync'"));
    },

    async untilReplayed() {
      const [{ lsn }] = await pair.primary.sql('SELECT pg_current_wal_flush_lsn() AS lsn');
      await until('the standby has replayed the log', () => standbys(`replay_lsn >= '${lsn}'`));
    },

    /** The standby gets nothing more, and the primary does not wait for it. */
    async stopReplication() {
      await pair.primary.set('synchronous_standby_names', '');
      await pair.standby.set('primary_conninfo', '');
      await until('replication has stopped', async () => !(await standbys('true')));
    },

    async promote() {
      [pair.primary, pair.standby] = [pair.standby, undefined];
      await pair.primary.sql('SELECT pg_promote()');
      address.moveTo(pair.primary);
    },

    async remove() {
      address.stop();
      await Promise.all(servers.map((server) => server.kill()));
      process.off('exit', abandon);
      abandon();
    },
  };
  return pair;
}
