import { setTimeout as sleep } from 'node:timers/promises';
import { startListeners } from '../support/change-listeners';
import { versionsByOrder } from '../support/changes';
import { MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { makeFaulty } from '../support/faulty-stores';
import { useFreshStores } from '../support/in-process';
import { markersIn, markersInStores } from '../support/markers';
import { HAS_EVENTSTORE_BIN } from '../support/own-event-store';
import { cli, serve } from '../support/processes';
import { randomFrom } from '../support/random';
import { SERVERS } from '../support/stores';
import { switcherFor } from '../support/switcher';

const fresh = useFreshStores();
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const FAULTS = process.env.CHAOS === 'short' ? 7 : 28;

const SCENARIOS = [
  ['state', 'sqlite'],
  ['dual', 'sqlite'],
  ['events', 'sqlite'],
  ['dual', 'sqlite+grpc'],
  ['events', 'sqlite+grpc'],
  ['state', 'postgres'],
  ['dual', 'postgres+postgres'],
  ['events', 'postgres+postgres'],
  ['dual', 'sqlite+node'],
  ['events', 'sqlite+node'],
  ['dual', 'sqlite+cluster'],
  ['events', 'sqlite+cluster'],
  ['auto', 'sqlite'],
  ['auto', 'postgres+postgres'],
  ['auto', 'sqlite+node'],
];

function canRun(layout) {
  if (/node|cluster/.test(layout)) return HAS_EVENTSTORE_BIN;
  return !layout.includes('postgres') || Boolean(SERVERS.postgres);
}

/** Writers that share their orders. Each write has a name of its own, by which it is counted. */
function startWriters(instances, random) {
  const log = { acknowledged: [], unsure: [], replays: 0, unexpected: [] };
  const orderIds = [];
  let writing = true;
  let giveUpAt = Infinity;

  async function write(name, isKeyed) {
    const isNew = orderIds.length === 0 || random.below(8) === 0;
    const [path, body] = isNew
      ? ['/orders', { customerId: name }]
      : [`/orders/${random.pick(orderIds.slice(-4))}/items`, { ...MUG, sku: name }];
    do {
      const headers = isKeyed ? { 'idempotency-key': name } : {};
      const answer = await random
        .pick(instances)
        .api.post(path, body, headers)
        .catch(() => undefined);
      if (answer?.status === 201) {
        if (isNew) orderIds.push(answer.body.id);
        if (answer.headers['idempotent-replayed']) log.replays++;
        return log.acknowledged.push(name);
      }
      if (answer && answer.body.code !== 'store_unavailable')
        return log.unexpected.push(answer.body);
      await sleep(25);
    } while (isKeyed && Date.now() < giveUpAt);
    return (isKeyed ? log.unexpected : log.unsure).push(name);
  }

  const writers = Array.from({ length: 8 }, async (_, writer) => {
    for (let n = 0; writing; n++) {
      await write(`w${writer}-${n}`, writer < 6);
      await sleep(random.below(20));
    }
  });
  return async () => {
    [writing, giveUpAt] = [false, Date.now() + 30_000];
    await Promise.all(writers);
    return log;
  };
}

/** Creates, cancels and erases one order after another, and repeats each request until it is answered. */
function startEraser(instances, random) {
  const erased = [];
  let giveUpAt = Infinity;

  async function insist(path, body, key) {
    for (; Date.now() < giveUpAt; await sleep(25)) {
      const { api } = random.pick(instances);
      const answer = await api.post(path, body, { 'idempotency-key': key }).catch(() => undefined);
      if (answer?.status < 300) return answer.body;
      if (answer && answer.status !== 503) throw new Error(JSON.stringify(answer.body));
    }
    throw new Error(`${path} was never answered.`);
  }

  const working = (async () => {
    for (let n = 0; giveUpAt === Infinity; n++, await sleep(random.below(200))) {
      const { id } = await insist('/orders', { note: 'ZQMARK-note' }, `create-${n}`);
      await insist(`/orders/${id}/cancel`, { reason: 'ZQMARK-reason' }, `cancel-${n}`);
      erased.push((await insist(`/orders/${id}/erase`, undefined, `erase-${n}`)).id);
    }
  })();
  working.catch(() => undefined);
  return () => {
    giveUpAt = Date.now() + 30_000;
    return working.then(() => erased);
  };
}

function expectAlive(instances) {
  const ended = instances.filter(({ child }) => child.exitCode !== null);
  expect(ended.map(({ output }) => output.stderr)).toEqual([]);
}

async function injectFaults(instances, { env, outages }, switches, random) {
  const kinds = ['kill', ...Object.keys(switches), ...Object.keys(outages)];
  for (let count = 0; count < FAULTS; count++) {
    await sleep(100 + random.below(300));
    // Each kind comes once before chance takes over. A kill can also strike during an outage.
    const kind = kinds[count] ?? random.pick(kinds);
    if (switches[kind]) {
      await switches[kind]();
      continue;
    }
    const end = await outages[kind]?.();
    if (end) await sleep(200 + random.below(800));
    const victim = !end || random.below(4) === 0 ? random.below(instances.length) : undefined;
    expectAlive(instances);
    await instances[victim]?.kill();
    await end?.();
    if (victim !== undefined) instances[victim] = await serve(env);
  }
}

for (const [index, [mode, layout]] of SCENARIOS.entries()) {
  (canRun(layout) ? test : test.skip)(
    `${mode} on ${layout} loses and repeats nothing in ${FAULTS} faults (seed ${SEED})`,
    async () => {
      const stores = await fresh(layout);
      const faulty = await makeFaulty(stores);
      const listeners = await startListeners(randomFrom(SEED * 100 + 25 + index));
      Object.assign(faulty.env, listeners.env, {
        PERSISTENCE: mode,
        STORE_TIMEOUT_MS: '500',
        LOG_LEVEL: 'info',
      });
      const instances = await Promise.all([serve(faulty.env), serve(faulty.env)]);
      try {
        listeners.follow(instances);
        const stopWriters = startWriters(instances, randomFrom(SEED * 100 + index));
        const switcher =
          mode === 'auto' && switcherFor(faulty.env, randomFrom(SEED * 100 + 75 + index));
        const stopEraser = startEraser(instances, randomFrom(SEED * 100 + 90 + index));
        let log, erased;
        try {
          await injectFaults(
            instances,
            faulty,
            switcher.steps ?? {},
            randomFrom(SEED * 100 + 50 + index),
          );
          await switcher.finish?.();
        } finally {
          [log, erased] = await Promise.all([stopWriters(), stopEraser()]);
        }
        expectAlive(instances);
        const { api } = instances[0];
        await eventually(async () =>
          expect((await api.must('GET', '/admin/persistence')).backlog).toMatchObject({
            events: 0,
          }),
        );

        const orders = await eventually(() => api.all('/orders?limit=200'));
        const kept = orders.filter(({ erasedAt }) => !erasedAt);
        const stored = kept.flatMap((order) => [
          order.customerId,
          ...order.items.map(({ sku }) => sku),
        ]);
        const unsure = new Set(log.unsure);
        expect(log.unexpected).toEqual([]);
        expect(stored).toHaveLength(new Set(stored).size);
        expect(stored.filter((name) => !unsure.has(name)).sort()).toEqual(log.acknowledged.sort());
        expect(log.acknowledged.length).toBeGreaterThan(FAULTS * 5);

        expect(erased.length).toBeGreaterThan(0);
        expect(orders.length - kept.length).toBe(erased.length);
        await eventually(async () =>
          expect(await stores.database.sql('SELECT * FROM unfinished_erasures')).toEqual([]),
        );
        if (!stores.events?.own) expect(await markersInStores(stores)).toEqual([]);

        // Here each change is one version, so the orders say exactly what was committed.
        const versions = Object.fromEntries(
          orders.map(({ id, version }) => [id, [...Array(version + 1).keys()]]),
        );
        const { read, unexpected, delivered, arrived } = await listeners.finish(api);
        expect(unexpected).toEqual([]);
        expect(versionsByOrder(read)).toEqual(versions);
        expect(new Set(delivered.map(({ id }) => id))).toEqual(new Set(read.map(({ id }) => id)));
        // A delivery may come again, but never after a later one of its order.
        expect(versionsByOrder(arrived, { withoutRepeats: true })).toEqual(versions);

        if (mode !== 'state') {
          const { report } = await cli('verify --json', {
            ...faulty.env,
            STORE_TIMEOUT_MS: '10000',
          });
          expect(report).toMatchObject({
            findings: [],
            agree: true,
            lagging: 0,
            checked: orders.length,
          });
          for (const id of switcher ? [] : erased) {
            const events = await eventually(() => api.all(`/orders/${id}/events`));
            expect([events.length, markersIn(events)]).toEqual([3, []]);
          }
          // Under `auto`, imports stand for what was done under `state`.
          for (const order of switcher ? [] : kept) {
            const events = await eventually(() => api.all(`/orders/${order.id}/events?limit=200`));
            expect(events.map(({ data }) => data.sku)).toEqual([
              undefined,
              ...order.items.map(({ sku }) => sku),
            ]);
          }
        }
        const { acknowledged, replays } = log;
        process.stdout.write(
          `${mode} on ${layout}: ${FAULTS} faults, ${acknowledged.length} writes acknowledged, ${replays} of them as replays\n`,
        );
      } finally {
        await Promise.all(instances.map((instance) => instance.kill()));
        await Promise.all([faulty.stop(), listeners.stop()]);
      }
    },
    1_800_000,
  );
}
