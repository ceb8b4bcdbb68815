import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, truncateSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { clientFor } from '../support/client';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { launch, serve } from '../support/processes';
import { useFreshStores } from '../support/stores';

const DIST = join(__dirname, '../../dist');
const fresh = useFreshStores();
const onLinux = existsSync('/dev/full') ? describe : describe.skip;

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

/** Runs a line of shell, in which `"$@"` is `ordertrail`. */
function shell(line, { env, database }, more = {}) {
  const child = spawn('sh', ['-c', line, 'sh', process.execPath, join(DIST, 'main.js')], {
    cwd: dirname(database.path),
    env: { PATH: process.env.PATH, ...env, ...more },
  });
  children.push(child);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  return { child, exited: once(child, 'close').then(([code]) => ({ code, stderr })) };
}

/** With no log to read, the port has to be chosen beforehand. */
async function serveBy(line, stores) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const { child, exited } = shell(line, stores, { PORT: port });
  const api = clientFor(`http://127.0.0.1:${port}`);
  await eventually(() => api.must('GET', '/health/ready'), 30_000);
  return { api, stop: () => child.kill('SIGTERM') && exited };
}

/** More than a pipe holds. */
async function fillPipe(api) {
  for (let round = 0; round < 100; round++) {
    const get = () => api.get('/nowhere', { 'x-request-id': 'x'.repeat(128) });
    await Promise.all(Array.from({ length: 15 }, get));
  }
}

async function usedStores() {
  const stores = await fresh('sqlite');
  await serving(stores.env, (api) => api.order('pending'));
  return stores;
}

// A limit on file size cuts a write short as a full disk does. `ulimit` counts 512-byte blocks.
const LIMIT_BYTES = 8 * 1024 * 1024;
const LIMITED = `ulimit -f ${LIMIT_BYTES / 512};`;
function nearlyFullFile({ database }, name) {
  const path = join(dirname(database.path), name);
  closeSync(openSync(path, 'w'));
  truncateSync(path, LIMIT_BYTES - 20);
  return path;
}

onLinux('on a full disk', () => {
  test('the service serves, and stops', async () => {
    const { api, stop } = await serveBy('exec "$@" >/dev/full 2>&1', await fresh('sqlite'));
    await api.order('delivered');
    expect((await stop()).code).toBe(0);
  });

  test('the log resumes, on a line of its own, once there is room', async () => {
    const stores = await fresh('sqlite');
    const path = nearlyFullFile(stores, 'log');
    const { api, stop } = await serveBy(`${LIMITED} exec "$@" >>log`, stores);
    await api.order('pending');
    truncateSync(path, 5);
    await api.get('/orders', { 'x-request-id': 'resumed' });
    await stop();
    const [, ...lines] = readFileSync(path, 'utf8').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line)).slice(-2)).toMatchObject([
      { requestId: 'resumed' },
      { msg: 'Stopping' },
    ]);
  });

  test.each(['verify', 'status --json', '--help'])('%s does not exit with 0', async (command) => {
    expect(await shell(`exec "$@" ${command} >/dev/full`, await usedStores()).exited).toEqual({
      code: 2,
      stderr: expect.stringMatching(/ordertrail: The report could not be written: ENOSPC.*\n$/),
    });
  });

  test('a report that is cut short does not exit with 0', async () => {
    const stores = await usedStores();
    nearlyFullFile(stores, 'report');
    const { exited } = shell(`${LIMITED} exec "$@" status --json >>report`, stores);
    expect((await exited).code).toBe(2);
  });

  test('a command that loses only its log succeeds', async () => {
    const { exited } = shell('exec "$@" verify >/dev/null 2>/dev/full', await usedStores());
    expect((await exited).code).toBe(0);
  });
});

describe('with a pipe that is closed', () => {
  test('the service serves, and stops', async () => {
    const { child, api, stop } = await serve((await fresh('sqlite')).env);
    child.stdout.destroy();
    child.stderr.destroy();
    await api.order('delivered');
    expect((await stop()).code).toBe(0);
  });

  test.each([
    ['stdout', 2],
    ['stderr', 0],
  ])('as its %s, verify exits with %i', async (name, code) => {
    const { child, exited } = launch(['verify'], (await usedStores()).env);
    child[name].destroy();
    expect((await exited).code).toBe(code);
  });
});

describe('with a reader that has stalled', () => {
  test('the service serves, and stops', async () => {
    const { child, api } = await serve((await fresh('sqlite')).env);
    child.stdout.pause();
    await fillPipe(api);
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('no line is lost if it reads on while the service stops', async () => {
    const { child, api, stop } = await serve((await fresh('sqlite')).env);
    child.stdout.pause();
    await fillPipe(api);
    const exited = stop();
    await eventually(() => expect(api.get('/health/live')).rejects.toThrow());
    child.stdout.resume();
    const { stdout } = await exited;
    expect(stdout.match(/x{128}/g)).toHaveLength(1500);
    expect(stdout).toContain('Stopping');
  });

  test.each(['stdout', 'stderr'])('what waits for %s is bounded', async (name) => {
    const script = `
      const { createLogger } = require(process.argv[1]);
      createLogger('info', '${name}').then((log) => {
        for (let line = 0; line < 4000; line++) log.info('x'.repeat(10_000));
        process.send(process.${name}.writableLength);
      });`;
    const logger = join(DIST, 'infrastructure/logging/logger.js');
    const child = spawn(process.execPath, ['-e', script, logger], {
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    children.push(child);
    const [waiting] = await once(child, 'message');
    expect(Math.round(waiting / 2 ** 20)).toBe(16);
  });
});
