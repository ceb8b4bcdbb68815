import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSetup } from '../../packages/engine/src/persistence/switching/setup';
import { clientFor, MUG } from '../support/client';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serve } from '../support/processes';
import { temporaryFolder, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();

test('while another process holds the write lock, probes and reads pass 500 waiting writes', async () => {
  const { env, database } = await fresh('sqlite');
  const { api } = await serve({ ...env, STORE_TIMEOUT_MS: '8000' });
  const { id } = await api.order();
  const holder = await database.lock();
  let answered = 0;
  const writes = Array.from({ length: 500 }, () =>
    api.post('/orders', {}).finally(() => answered++),
  );
  for (const path of Array(5)
    .fill(['/health/live', '/health/ready', `/orders/${id}`])
    .flat()) {
    expect([path, (await api.get(path)).status, answered]).toEqual([path, 200, 0]);
  }
  holder.close();
  expect(await Promise.all(writes)).toMatchObject(Array(500).fill({ status: 201 }));
});

test.each([
  ['scan', 'scan'],
  ['write', 'transaction'],
])('a long %s holds up no probe', async (_name, method) => {
  const database = await open((await fresh('sqlite')).database.url);
  const long = `SELECT count(*) FROM (WITH RECURSIVE n(i) AS (
    SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000000) SELECT i FROM n)`;
  const finished = [];
  const work = database[method]((manager) => manager.query(long)).then(() => finished.push('long'));
  for (let n = 0; n < 3; n++) await readSetup(database).then(() => finished.push('probe'));
  await work;
  expect(finished).toEqual(['probe', 'probe', 'probe', 'long']);
});

// A small file system of the test's own, which Linux lets any user mount in a namespace.
const canMount = spawnSync('unshare', ['-Urm', 'mount', '-t', 'tmpfs', 'x', '/mnt']).status === 0;

(canMount ? describe : describe.skip)('on a disk that fills up', () => {
  const MAIN = join(__dirname, '../../dist/main.js');
  let folder, service;
  beforeEach(() => (folder = temporaryFolder()));
  afterEach(async () => {
    if (service.kill('SIGKILL')) await once(service, 'close');
    folder.remove();
  });

  test.each([
    ['DATABASE_URL', 'dual'],
    ['EVENT_STORE_URL', 'events'],
  ])('under %s, the service is not ready until there is room again', async (setting, mode) => {
    const env = {
      ...(await fresh('sqlite')).env,
      ...{ PATH: process.env.PATH, PORT: '0', PERSISTENCE: mode },
      [setting]: `sqlite:${folder.path}/small.db`,
    };
    const script = 'mount -t tmpfs -o size=8m small "$0" && exec "$@"';
    service = spawn('unshare', ['-Urm', 'sh', '-c', script, folder.path, process.execPath, MAIN], {
      env,
    });
    let log = '';
    service.stdout.on('data', (text) => (log += text));
    const api = clientFor(
      await eventually(() => /Listening on (http:[^"\s]+)/.exec(log)[1], 30_000),
    );
    const enter = ['-t', `${service.pid}`, '-U', '-m', '--preserve-credentials'];
    const status = () =>
      spawnSync('nsenter', [...enter, process.execPath, MAIN, 'status'], { env, encoding: 'utf8' });
    const create = () => api.post('/orders', { items: Array(50).fill(MUG) });

    const filler = `/proc/${service.pid}/root${folder.path}/filler`;
    expect(() => writeFileSync(filler, Buffer.alloc(8 * 2 ** 20))).toThrow(/ENOSPC/);
    let stored = 0;
    while ((await create()).status === 201) stored++;
    for (let n = 0; n < 3; n++) expect((await api.get('/health/ready')).status).toBe(503);
    expect((await api.must('GET', '/admin/persistence')).lastError.message).toMatch(/disk is full/);
    expect(status()).toMatchObject({ status: 1, stdout: expect.stringMatching(/disk is full/) });

    rmSync(filler);
    await eventually(async () => expect((await api.get('/health/ready')).status).toBe(200));
    expect((await create()).status).toBe(201);
    expect(status().status).toBe(0);
    // Under `events`, the refused order's intent was stored, and may yet be carried out.
    expect((await api.all('/orders')).length).toBeGreaterThanOrEqual(stored + 1);
  });
});
