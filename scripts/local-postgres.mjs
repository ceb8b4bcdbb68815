// A throwaway PostgreSQL on loopback, from the binaries on this machine.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './free-port.mjs';

// Every run thus proves that a password with special characters works.
const PASSWORD = 'p@ss/w:rd#1';
const DEBIAN_HOME = '/usr/lib/postgresql';

function folderOf(program) {
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME).sort((a, b) => b - a) : [];
  const folders = [
    ...process.env.PATH.split(delimiter),
    ...versions.map((version) => join(DEBIAN_HOME, version, 'bin')),
    '/usr/sbin',
  ];
  return folders.find((candidate) => existsSync(join(candidate, program)));
}

export const hasPostgres = () => folderOf('initdb') !== undefined;
export const hasPgBouncer = () => folderOf('pgbouncer') !== undefined;

export function binaryFolder() {
  if (!hasPostgres()) throw new Error('PostgreSQL is not installed: initdb is not on the PATH.');
  // Only some of them may be linked from the PATH.
  return dirname(realpathSync(join(folderOf('initdb'), 'initdb')));
}

/** PostgreSQL and PgBouncer refuse to run as root. */
export function owner() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

/** The server stops, and its files are removed, when this process exits. */
export async function startPostgres({ fsync = true } = {}) {
  const binaries = binaryFolder();
  const user = owner();
  const folder = mkdtempSync(join(tmpdir(), 'ordertrail-postgres-'));
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const run = (program, ...args) =>
    execFileSync(join(binaries, program), ['-D', 'data', ...args], { ...user, cwd: folder });

  writeFileSync(join(folder, 'password'), PASSWORD, { mode: 0o644 });
  run(
    'initdb',
    '-U',
    'postgres',
    '-A',
    'scram-sha-256',
    '--pwfile=password',
    '-E',
    'UTF8',
    '--no-locale',
  );
  const port = await freePort();
  const options = `-p ${port} -k '' -c listen_addresses=127.0.0.1 -c max_connections=200 -c fsync=${fsync}`;
  run('pg_ctl', '-l', 'log', '-o', options, '-w', 'start');

  process.on('exit', () => {
    run('pg_ctl', '-m', 'immediate', 'stop');
    rmSync(folder, { recursive: true });
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  return `postgres://postgres:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/postgres`;
}

/** PgBouncer in transaction mode, in front of the server at `url`, until `signal` or this process's exit. */
export async function startPgBouncer(url, signal = undefined) {
  const server = new URL(url);
  const folder = mkdtempSync(join(tmpdir(), 'ordertrail-pgbouncer-'));
  const user = owner();
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const port = await freePort();
  const quoted = (text) => `"${decodeURIComponent(text).replaceAll('"', '""')}"`;
  writeFileSync(join(folder, 'users'), `${quoted(server.username)} ${quoted(server.password)}\n`);
  const settings = [
    '[databases]',
    `* = host=${server.hostname} port=${server.port || 5432}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    'auth_file = users',
    'pool_mode = transaction',
    // Few, so that its clients keep getting each other's sessions.
    'default_pool_size = 4',
    'max_client_conn = 500',
    // The default of 15 seconds would be the length of every failover.
    'server_login_retry = 1',
    'logfile = log',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), `${settings.join('\n')}\n`);

  const env = { PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };
  const options = { ...user, cwd: folder, env, stdio: 'ignore' };
  const pooler = spawn('pgbouncer', ['pgbouncer.ini'], options);
  const stop = () => {
    pooler.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', stop);
  signal?.addEventListener('abort', stop);
  await once(pooler, 'spawn').catch(() => {
    throw new Error('PgBouncer is not installed: pgbouncer is not on the PATH.');
  });
  while (!(await isListening(port))) {
    if (pooler.exitCode !== null) throw new Error('PgBouncer did not start.');
    await sleep(50);
  }
  return Object.assign(server, { host: `127.0.0.1:${port}` }).href;
}

async function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  const isOpen = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return isOpen;
}
