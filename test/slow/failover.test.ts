import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { follow, now, versionsByOrder } from '../support/changes';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { untilDrained } from '../support/crash/restores';
import { eventually } from '../support/eventually';
import { start } from '../support/in-process';
import { hasPgBouncer, hasPostgres, startPgBouncer } from '../support/postgres-pair';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

// The crash test fails over under load. These are the cases that it would meet only by luck.

const services = [];
afterEach(() => Promise.all(services.splice(0).map((service) => service.stop())));
useShortTimings();
const fresh = useFreshStores();

async function serve(env) {
  services.push(await start(env));
  return services.at(-1);
}

const add = (api, id, sku) =>
  api.post(`/orders/${id}/items`, { ...MUG, sku }, { 'idempotency-key': sku });
const skusOf = ({ items }) => items.map(({ sku }) => sku);

/** As a client should: again with the same key, for as long as the answer is 503. */
const insist = (request) =>
  eventually(async () => {
    const answer = await request();
    expect(answer.status).not.toBe(503);
    return answer;
  });

async function failOver(pair) {
  await pair.primary.kill();
  await pair.promote();
}

(hasPostgres() ? describe : describe.skip)('when PostgreSQL fails over', () => {
  /** One instance writes what the database then loses, so the other has no loss of its own to go by. */
  async function expectNoFork(env, { mark, goBack }) {
    const [writer, bystander] = [await serve(env), await serve(env)];
    const { id } = await writer.api.must('POST', '/orders', {});
    await mark();
    await add(writer.api, id, 'lost');
    const created = await writer.api.must('POST', '/orders', {});
    const cursor = await now(writer.api);
    await untilDrained(writer.api);
    await goBack();

    const [next, repeat, read] = await Promise.all([
      insist(() => add(bystander.api, id, 'next')),
      insist(() => add(writer.api, id, 'lost')),
      insist(() => bystander.api.get(`/orders/${created.id}`)),
    ]);
    expect(skusOf(next.body)).toEqual(['lost', 'next']);
    expect(repeat.headers['idempotent-replayed']).toBe('true');
    expect(read.body).toEqual(created);
    expect((await writer.api.get(`/changes?cursor=${cursor}`)).status).toBe(410);
    expect(versionsByOrder((await follow(writer.api)).changes)).toEqual({
      [id]: [0, 1, 2],
      [created.id]: [0],
    });
    await untilDrained(writer.api);
    expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 2 });
  }

  const lagging = (pair) => ({
    mark: () => pair.addStandby().then(pair.stopReplication),
    goBack: () => failOver(pair),
  });

  test.each(['dual', 'events', 'auto'])(
    '%s: to a standby that lags, no instance writes before it has caught up',
    async (PERSISTENCE) => {
      const { env, database } = await fresh('pair+grpc');
      await expectNoFork({ ...env, PERSISTENCE }, lagging(database.pair));
    },
  );

  (hasPgBouncer() ? test : test.skip)(
    'nor behind a pooler, which keeps their connections',
    async () => {
      const { env, database } = await fresh('pair+grpc');
      const pooler = new AbortController();
      const DATABASE_URL = await startPgBouncer(
        database.url.replace('@', ':unused@'),
        pooler.signal,
      );
      try {
        await expectNoFork({ ...env, DATABASE_URL, PERSISTENCE: 'dual' }, lagging(database.pair));
      } finally {
        await Promise.all(services.splice(0).map((service) => service.stop()));
        pooler.abort();
      }
    },
  );

  test('nor if a dump takes the place of the database, on the same server', async () => {
    const { env, database } = await fresh('pair+grpc');
    const { sql } = database.pair.primary;
    const copy = database.url.replace(/shop$/, 'copy');
    await expectNoFork(
      { ...env, PERSISTENCE: 'dual' },
      {
        async mark() {
          await sql('CREATE DATABASE copy');
          const run = promisify(execFile);
          const { stdout } = await run('pg_dump', ['-Fc', database.url], { encoding: 'buffer' });
          const restoring = run('pg_restore', [`--dbname=${copy}`]);
          restoring.child.stdin.end(stdout);
          await restoring;
        },
        async goBack() {
          await sql('DROP DATABASE shop WITH (FORCE)');
          await sql('ALTER DATABASE copy RENAME TO shop');
        },
      },
    );
  });

  test('while the event store is down too, orders are refused, until it is back', async () => {
    const { env, database, events } = await fresh('pair+grpc');
    await database.pair.addStandby();
    await serve({ ...env, PERSISTENCE: 'dual' }).then(() => services.pop().stop());
    await database.pair.stopReplication();
    // The standby has never heard of this instance.
    const { api } = await serve({ ...env, PERSISTENCE: 'dual', STORE_TIMEOUT_MS: '1000' });
    const { id } = await insist(() => api.post('/orders', {})).then(({ body }) => body);
    await untilDrained(api);
    await events.server.stop();
    await failOver(database.pair);

    await eventually(async () =>
      expect((await api.must('GET', '/admin/persistence')).lastError.message).toMatch(/catch up/),
    );
    const answers = [api.get('/health/ready'), api.get(`/orders/${id}`), api.post('/orders', {})];
    expect(await Promise.all(answers)).toMatchObject(Array(3).fill({ status: 503 }));
    expect(await database.sql('SELECT FROM orders')).toEqual([]);

    await events.server.restart();
    expect(skusOf((await insist(() => add(api, id, 'next'))).body)).toEqual(['next']);
    await eventually(() => api.must('GET', '/health/ready'));
  });

  test('an instance stops if the standby lacks the switch to its mode', async () => {
    const { env, database } = await fresh('pair');
    await serve({ ...env, PERSISTENCE: 'state' }).then(() => services.pop().stop());
    await lagging(database.pair).mark();
    const { api, isShutOut } = await serve({ ...env, PERSISTENCE: 'events' });
    await failOver(database.pair);

    expect((await isShutOut).message).toMatch(/failed over.*another mode/);
    expect((await api.post('/orders', {})).status).toBe(503);
    expect(await database.sql('SELECT FROM events')).toEqual([]);
  });

  test('a standby that is behind serves reads until it is promoted, and expires no cursor', async () => {
    const { env, database } = await fresh('pair');
    const { pair } = database;
    const { api } = await serve({ ...env, PERSISTENCE: 'dual', STORE_TIMEOUT_MS: '1000' });
    const { id } = await insist(() => api.post('/orders', {})).then(({ body }) => body);
    await pair.addStandby();
    await pair.untilReplayed();
    await pair.standby.sql('SELECT pg_wal_replay_pause()');
    await insist(() => add(api, id, 'first'));
    const cursor = await now(api);
    await pair.primary.kill();
    pair.address.moveTo(pair.standby);

    expect((await insist(() => api.get(`/orders/${id}`))).body.version).toBe(0);
    expect((await api.get(`/changes?cursor=${cursor}`)).status).toBe(503);
    expect((await add(api, id, 'second')).status).toBe(503);
    await pair.promote();
    expect(skusOf((await insist(() => add(api, id, 'second'))).body)).toEqual(['first', 'second']);
    expect((await follow(api, cursor)).changes).toMatchObject([{ version: 2 }]);
  });
});
