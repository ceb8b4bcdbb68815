import { backUp } from '../support/backups';
import { MUG } from '../support/client';
import { runRepair, runResolve } from '../support/commands';
import { start } from '../support/in-process';
import { serve, skewedBy } from '../support/processes';
import { randomFrom } from '../support/random';
import { MODES, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const ROUNDS = process.env.CHAOS === 'short' ? 24 : 150;

/** Every write adds an item with a SKU of its own, so the files themselves show what they hold. */
const skusIn = async (store, sql) => JSON.stringify(await store.sql(sql)).match(/sku-\d+/g) ?? [];
const inRows = (database) => skusIn(database, 'SELECT sku FROM order_items');
const inStreams = (events) => skusIn(events, 'SELECT data FROM events');

test(`no restore or slip in ${ROUNDS} starts undoes or doubles a write (seed ${SEED})`, async () => {
  const random = randomFrom(SEED);
  const { env: base, database, events } = await fresh('sqlite+sqlite');
  const writes = new Map();
  const discarded = new Set();
  const restore = {};
  const [slipsSeen, remediesSeen] = [new Set(), new Set()];
  const trace = [];
  const note = (step) =>
    trace.push(step) && process.env.CHAOS_TRACE && process.stderr.write(`${step}\n`);

  async function write(api) {
    const sku = `sku-${writes.size}`;
    const orders = await api.all('/orders');
    const item = { ...MUG, sku };
    const [path, body] =
      orders.length === 0 || random.below(8) === 0
        ? ['/orders', { trackingNumber: `N${writes.size}`, items: [item] }]
        : [`/orders/${random.pick(orders.slice(0, 3)).id}/items`, item];
    const send = (client) => client.post(path, body, { 'idempotency-key': sku });
    const { status, body: answer } = await send(api);
    writes.set(sku, send);
    note(`  ${sku} ${path} ${status} ${answer.version}`);
    if (status !== 201) expect(answer.code).toBe('event_store_behind');
  }

  /** Starts the service. Where it refuses, this does what the refusal says, and tries again. */
  async function startOrRemedy(env, rows) {
    for (let attempt = 0; attempt < 4; attempt++) {
      const service = await (env.CLOCK_SKEW_MS || env.TO_BE_KILLED ? serve : start)(env).catch(
        (error) => error.message,
      );
      if (typeof service !== 'string') return service;
      note(`  ${service.trim()}`);
      const ids = /diverged.*?: ([\da-f -]+)/.exec(service)?.[1].trim();
      if (ids) {
        const keep = random.pick(['rows', 'stream']);
        const ofThem = (column, prefix = '') =>
          `WHERE ${column} IN (${ids.split(' ').map((id) => `'${prefix}${id}'`)})`;
        const theirRows = () => skusIn(rows, `SELECT sku FROM order_items ${ofThem('order_id')}`);
        const before = [
          ...(await theirRows()),
          ...(await skusIn(events, `SELECT data FROM events ${ofThem('stream', 'order-')}`)),
        ];
        expect(await runResolve(env, keep, ...ids.split(' '))).toMatchObject({ code: 0 });
        const kept = await theirRows();
        for (const sku of before) if (!kept.includes(sku)) discarded.add(sku);
        remediesSeen.add(keep);
      } else if (/start once with PERSISTENCE=dual/.test(service)) {
        await (await startOrRemedy({ ...env, PERSISTENCE: 'dual' }, rows)).stop();
        remediesSeen.add('dual');
      } else {
        expect(service).toMatch(/Name it in PREVIOUS_EVENT_STORE_URL/);
        env = { ...env, PREVIOUS_EVENT_STORE_URL: base.EVENT_STORE_URL };
      }
    }
    throw new Error('The remedies did not help.');
  }

  async function run(settings, rows = database) {
    const env = { ...base, PERSISTENCE: random.pick(MODES), DATABASE_URL: rows.url, ...settings };
    note(`  under ${env.PERSISTENCE}`);
    const held = [...(await inRows(rows).catch(() => []))];
    // A new database under `state` has never heard of the event store.
    const knowsStore = env.EVENT_STORE_URL && (env.PERSISTENCE !== 'state' || rows === database);
    if (knowsStore) held.push(...(await inStreams(events).catch(() => [])));
    const service = await startOrRemedy(env, rows);

    const served = (await service.api.all('/orders')).flatMap(({ items }) =>
      items.map(({ sku }) => sku),
    );
    const wanted = [...new Set(held)].filter((sku) => !discarded.has(sku));
    expect({ lost: wanted.filter((sku) => !served.includes(sku)), trace }).toEqual({
      lost: [],
      trace,
    });
    expect(new Set(served).size).toBe(served.length);
    for (let n = 0; n < 3 && wanted.length > 0; n++) {
      const { status, headers, body } = await writes.get(random.pick(wanted.slice(-12)))(
        service.api,
      );
      if (body.code !== 'event_store_behind')
        expect([status, headers['idempotent-replayed']]).toEqual([201, 'true']);
    }
    for (let n = random.below(5); n >= 0; n--) await write(service.api);
    return service;
  }

  const copyOfDatabase = async () => {
    const { database: copy } = await fresh('sqlite');
    await (
      await backUp(database)
    )(copy);
    return copy;
  };
  const SLIPS = {
    'back up the database': async () => {
      const service = await run({});
      restore.database = await backUp(database);
      await write(service.api);
      return service;
    },
    'back up the event store': async () => {
      restore.events = await backUp(events);
      return run({});
    },
    'restore the database': async () => (await restore.database(), run({})),
    'restore the event store': async () => (await restore.events(), run({})),
    'restore the database, and forget EVENT_STORE_URL': async () => (
      await restore.database(),
      run({ EVENT_STORE_URL: '' })
    ),
    'forget EVENT_STORE_URL': () => run({ EVENT_STORE_URL: '' }),
    'mistype DATABASE_URL': async () => run({}, (await fresh('sqlite')).database),
    'run a copy instead': async () => run({ PERSISTENCE: 'dual' }, await copyOfDatabase()),
    'start a copy beside it': async () => {
      const service = await run({ PERSISTENCE: random.pick(['dual', 'events']) });
      const copy = start({ ...base, DATABASE_URL: (await copyOfDatabase()).url });
      await expect(copy).rejects.toThrow('another database');
      return service;
    },
    'kill it': () => run({ TO_BE_KILLED: 'yes' }),
    'skew the clock': () => run(skewedBy(random.pick([-60, 60]))),
  };

  await (await run({ PERSISTENCE: 'dual' })).stop();
  Object.assign(restore, { database: await backUp(database), events: await backUp(events) });
  for (let round = 0; round < ROUNDS; round++) {
    const untried = Object.keys(SLIPS).filter((name) => !slipsSeen.has(name));
    const name = random.pick(untried.length > 0 ? untried : Object.keys(SLIPS));
    slipsSeen.add(name);
    note(name);
    const service = await SLIPS[name]();
    await (name === 'kill it' ? service.kill() : service.stop());
  }

  await (await run({ PERSISTENCE: 'dual' })).stop();
  expect(await runRepair(base)).toMatchObject({ code: 0 });
  note([...remediesSeen].join());
  expect(remediesSeen.size).toBeGreaterThan(0);
}, 1_800_000);
