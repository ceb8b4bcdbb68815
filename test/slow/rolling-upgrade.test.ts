import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { MIGRATIONS } from '../support/schema';
import { MUG } from '../support/client';
import { useDatabases } from '../support/databases';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { IS_FULL } from '../support/matrix';
import { cli, preloading, serve } from '../support/processes';
import { buildRelease, hasCommit, LAST_RELEASE } from '../support/releases';
import { skusByOrder } from '../support/steady-writer';
import { SERVERS, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const open = useDatabases();
const folder = temporaryFolder();
afterAll(folder.remove);

let main;
const release = () => ({ main: (main ??= buildRelease(LAST_RELEASE, folder.path)) });

/** Skipped without a server that the layout names. */
function testOn(layout, canRun = true) {
  const hasServers = layout.split('+').every((kind) => !(kind in SERVERS) || SERVERS[kind]);
  return hasServers && canRun ? test : test.skip;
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

for (const [layout, mode, how, isRun = true] of [
  ['sqlite', 'state', 'a start', IS_FULL],
  ['sqlite+grpc', 'events', 'a start'],
  ['sqlite+sqlite', 'auto', 'migrate'],
  ['postgres', 'auto', 'a start'],
  ['postgres+postgres', 'events', 'migrate', IS_FULL],
  ['sqlite+eventstore', 'events', 'a start'],
  ['mssql', 'auto', 'a start'],
]) {
  testOn(layout, isRun && hasCommit(LAST_RELEASE))(
    `the last release under ${mode} on ${layout} is replaced under traffic, migrated by ${how}`,
    async () => {
      const before = { ...(await fresh(layout)).env, PERSISTENCE: mode };
      const env = { ...before, ...preloading('later-migration.cjs') };
      const old = [await serve(before, release()), await serve(before, release())];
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
        expect(await instance.exited).toMatchObject({ code: 1 });
        await traffic.progress();
      }
      const expected = await traffic.stop();
      const everyOrder = { has: () => true };
      expect(await skusByOrder(instances.at(-1).api, everyOrder)).toEqual(expected);
      if (mode !== 'state')
        expect((await cli('verify --json', env)).report).toMatchObject({
          agree: true,
          findings: [],
        });
      await expect(serve(before, release())).rejects.toThrow('A newer release has migrated');
    },
  );
}

testOn('postgres')('writers that wait for a slow migration do not fail it', async () => {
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
