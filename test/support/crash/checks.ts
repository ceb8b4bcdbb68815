import { versionsByOrder } from '../changes';
import { eventually } from '../eventually';
import { markersIn, markersInStores } from '../markers';
import { cli } from '../processes';
import { PATIENT, untilDrained } from './restores';

const upTo = (last) => [...Array(last + 1).keys()];
const idsOf = (changes) => new Set(changes.map(({ id }) => id));

/** What must hold once the faults have ended and the writers have stopped. */
export async function checkOutcome(run) {
  const { mode, stores, fleet, listeners, switcher, bounds, history, log } = run;
  const { api } = fleet.instances[0];
  const times = (kind) => history.filter((fault) => fault.kind === kind).length;
  fleet.expectAlive();
  expect(log.unexpected).toEqual([]);
  await untilDrained(api);

  const orders = await eventually(() => api.all('/orders?limit=200'));
  expectEachWriteOnce(orders, log);
  const heard = await listeners.finish(api);
  expectWholeFeed(orders, heard, times('database restored'));
  expectDeliveriesInOrder(heard);
  await bounds.checkAtRest();
  if (!stores.events?.own)
    await eventually(async () => expect(await markersInStores(stores)).toEqual([]));
  if (mode === 'state') return;

  const { report } = await cli('verify --json', { ...fleet.env, ...PATIENT });
  expect(report).toMatchObject({ findings: [], agree: true, lagging: 0, checked: orders.length });
  // An import stands for what was done under `state`, or was lost with the event store.
  const mayImport = Boolean(switcher) || times('events restored') > 0;
  for (const order of orders) {
    const events = await eventually(() => api.all(`/orders/${order.id}/events?limit=200`));
    expectHistory(order, events, mayImport);
  }
}

function expectEachWriteOnce(orders, log) {
  const stored = orders
    .filter(({ erasedAt }) => !erasedAt)
    .flatMap((order) => [order.customerId, ...order.items.map(({ sku }) => sku)]);
  const unsure = new Set(log.unsure);
  expect(stored).toHaveLength(new Set(stored).size);
  expect(stored.filter((name) => !unsure.has(name)).sort()).toEqual(log.acknowledged.toSorted());
  expect(log.acknowledged).not.toEqual([]);
  expect(idsOf(orders.filter(({ erasedAt }) => erasedAt))).toEqual(new Set(log.erased));
  expect(log.erased).not.toEqual([]);
}

/** Here each change is one version, so the orders say exactly what was committed. */
function expectWholeFeed(orders, { readings, unexpected }, restores) {
  expect(unexpected).toEqual([]);
  // Only a restore expires a cursor. One that failed to would leave a gap or a repeat below.
  expect(readings.length - 1).toBeLessThanOrEqual(restores);
  expect(versionsByOrder(readings.at(-1))).toEqual(
    Object.fromEntries(orders.map(({ id, version }) => [id, upTo(version)])),
  );
  const kept = new Map(readings.at(-1).map((change) => [change.id, change]));
  for (const reading of readings.slice(0, -1)) {
    expect(reading.map(({ id }) => kept.get(id))).toEqual(reading);
    for (const [id, versions] of Object.entries(versionsByOrder(reading)))
      expect({ id, versions }).toEqual({ id, versions: upTo(versions.at(-1)) });
  }
}

/** A delivery may come again, but not after a later one of its order, unless a restore lies between. */
function expectDeliveriesInOrder({ readings, delivered, arrivals }) {
  expect(idsOf(delivered)).toEqual(idsOf(readings.at(-1)));
  const next = {};
  for (const arrived of arrivals) {
    const byOrder = versionsByOrder(arrived, { withoutRepeats: true });
    for (const [id, versions] of Object.entries(byOrder)) {
      const first = Math.min(versions[0], next[id] ?? 0);
      expect({ id, versions }).toEqual({ id, versions: upTo(versions.at(-1)).slice(first) });
      next[id] = Math.max(next[id] ?? 0, versions.at(-1) + 1);
    }
  }
}

function expectHistory({ id, version, items, erasedAt }, events, mayImport) {
  const life = erasedAt
    ? ['OrderCreated', 'OrderCancelled', 'OrderErased']
    : ['OrderCreated', ...items.map(({ sku }) => `ItemAdded ${sku}`)];
  const told = [];
  for (const event of events) {
    if (mayImport && event.type === 'OrderImported')
      told.push(...life.slice(told.length, event.version + 1));
    else told.push([event.type, event.data.sku].join(' ').trim());
  }
  expect({ id, told, markers: markersIn(events) }).toEqual({ id, told: life, markers: [] });
  expect(life).toHaveLength(version + 1);
}
