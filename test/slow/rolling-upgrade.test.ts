import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MIGRATIONS } from '../support/schema';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serving, useFreshStores } from '../support/in-process';
import { cli, launch, serve } from '../support/processes';
import { buildRelease, hasCommit, RELEASES } from '../support/releases';
import { skusByOrder } from '../support/steady-writer';
import { SERVERS, temporaryFolder } from '../support/stores';

const fresh = useFreshStores();
const open = useDatabases();
const folder = temporaryFolder();
afterAll(folder.remove);

const built = {};
const release = (name) => ({
  main: (built[name] ??= buildRelease(RELEASES[name], join(folder.path, name))),
});

/** Skipped without the release's commit, or without a server that the layout names. */
function testOf(name, layout) {
  const hasServers = layout.split('+').every((kind) => !(kind in SERVERS) || SERVERS[kind]);
  return hasServers && (!name || hasCommit(RELEASES[name])) ? test : test.skip;
}

const statusOf = (request) => request.then(({ status }) => status).catch(() => 'gone');
const isReady = async ({ api }) => (await statusOf(api.get('/health/ready'))) === 200;

/** Callers behind a balancer. Each repeats a request, with its key, until some instance takes it. */
function writeThrough(instances) {
  const expected = new Map();
  let [isStopped, turn] = [false, 0];
  const post = (path, body, key = randomUUID()) =>
    eventually(async () => {
      const instance = instances[turn++ % instances.length];
      expect(await isReady(instance)).toBe(true);
      const answer = await instance.api.post(path, body, { 'idempotency-key': key });
      expect(answer.status).toBe(201);
      return answer.body;
    }, 60_000);
  const callers = Array.from({ length: 4 }, async () => {
    while (!isStopped) {
      const { id } = await post('/orders', {});
      for (const sku of ['A', 'B']) await post(`/orders/${id}/items`, { ...MUG, sku });
      expected.set(id, ['A', 'B']);
      await sleep(20);
    }
  });
  return {
    async progress() {
      const wanted = expected.size + 4;
      await eventually(() => expect(expected.size).toBeGreaterThan(wanted));
    },
    async stop() {
      isStopped = true;
      await Promise.all(callers);
      return expected;
    },
  };
}

for (const [name, layout, mode, how] of [
  ['0.1', 'sqlite', 'state', 'a start'],
  ['0.1', 'postgres+postgres', 'events', 'migrate'],
  ['0.2', 'sqlite+grpc', 'events', 'a start'],
  ['0.2', 'postgres+postgres', 'events', 'a start'],
  ['0.2', 'postgres', 'auto', 'a start'],
  ['0.2', 'sqlite+sqlite', 'auto', 'migrate'],
  ['0.2', 'sqlite+eventstore', 'events', 'a start'],
  ['0.2', 'mssql', 'auto', 'a start'],
]) {
  testOf(name, layout)(
    `${name} under ${mode} on ${layout} is replaced under traffic, migrated by ${how}`,
    async () => {
      const env = { ...(await fresh(layout)).env, PERSISTENCE: mode };
      const old = [await serve(env, release(name)), await serve(env, release(name))];
      const instances = [...old];
      // It sleeps through the migration. On SQLite it could fall asleep with the write lock.
      const paused = layout.startsWith('sqlite') ? undefined : old[1];
      if (paused) instances.pop().child.kill('SIGSTOP');
      const traffic = writeThrough(instances);
      await traffic.progress();

      if (how === 'migrate') expect(await cli('migrate', env)).toMatchObject({ code: 0 });
      else instances.push(await serve(env));
      paused?.child.kill('SIGCONT');
      expect(await Promise.all(old.map(isReady))).toEqual([false, false]);
      const late = await Promise.all(old.map(({ api }) => statusOf(api.post('/orders', {}))));
      expect(late).not.toContain(201);

      for (const instance of old) {
        instances.push(await serve(env));
        expect((await instance.stop()).signal).not.toBe('SIGKILL');
        await traffic.progress();
      }
      const expected = await traffic.stop();
      const everyOrder = { has: () => true };
      expect(await skusByOrder(instances.at(-1).api, everyOrder)).toEqual(expected);
      if (mode !== 'state') expect(await runVerify(env)).toMatchObject(CLEAN);
      await expect(serve(env, release(name))).rejects.toThrow('A newer release has migrated');
    },
  );
}

for (const name of Object.keys(RELEASES)) {
  testOf(name, 'sqlite+grpc')(`a repair by ${name} that is under way appends no more`, async () => {
    const { env, database } = await fresh('sqlite+grpc');
    const old = await serve({ ...env, PERSISTENCE: 'dual' }, release(name));
    for (let n = 0; n < 10; n++)
      await Promise.all(Array.from({ length: 100 }, () => old.api.must('POST', '/orders', {})));
    await eventually(async () =>
      expect((await old.api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
    );
    await old.stop();
    await database.sql("UPDATE orders SET customer_id = 'edited'");

    // Or it would fail as it wakes, by its time-outs alone.
    const patient = { ...env, STORE_TIMEOUT_MS: '120000' };
    const repair = launch(['verify', '--repair'], patient, release(name));
    await repair.prints(/repaired/);
    const lock = await database.lock();
    repair.child.kill('SIGSTOP');
    lock.close();
    await open(database.url);
    const { drifted } = await runVerify(env);
    expect(drifted).toBeGreaterThan(500);
    repair.child.kill('SIGCONT');
    expect((await repair.exited).code).not.toBe(0);
    // It repairs many orders at once, and an append that it had begun is of the rows as they were.
    expect((await runVerify(env)).drifted).toBeGreaterThanOrEqual(drifted - 64);
  });
}

testOf(undefined, 'postgres')('writers that wait for a slow migration do not fail it', async () => {
  let attempts = 0;
  class Slow1900000000000 {
    async up(runner) {
      attempts++;
      await sleep(400);
      await runner.query('ALTER TABLE orders ADD later text');
    }
    down = () => Promise.resolve();
  }
  const { env, database } = await fresh('postgres');
  await serving(env, async (api) => {
    let isMigrated = false;
    const writers = Array.from({ length: 16 }, async (_, n) => {
      await sleep(n * 30);
      while (!isMigrated) await api.post('/orders', { items: [MUG] });
    });
    await sleep(100);
    await open(database.url, { migrations: [...MIGRATIONS, Slow1900000000000] }).finally(
      () => (isMigrated = true),
    );
    await Promise.all(writers);
  });
  expect(attempts).toBe(1);
});
