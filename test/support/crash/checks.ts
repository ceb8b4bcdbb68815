import { versionsByOrder } from '../changes';
import { eventually } from '../eventually';
import { markersIn, markersInStores } from '../markers';
import { cli } from '../processes';
import { PATIENT, untilDrained } from './restores';
import { RETURN_LIFE } from './writers';

const upTo = (last) => [...Array(last + 1).keys()];
const idsOf = (changes) => new Set(changes.map(({ id }) => id));
const isLive = ({ trackingNumber }) => !trackingNumber.startsWith('OLD-');

/** What must hold once the faults have ended and the writers have stopped. */
export async function checkOutcome(run) {
  const { mode, stores, fleet, listeners, switcher, bounds, history, log } = run;
  const { api } = fleet.instances[0];
  const times = (kind) => history.filter((fault) => fault.kind === kind).length;
  fleet.expectAlive();
  expect(log.unexpected).toEqual([]);
  await untilDrained(api);

  const all = await eventually(() => api.all('/orders?limit=200'));
  const orders = all.filter(isLive);
  expectEachWriteOnce(orders, log);
  await expectMoneyAddsUp(api, orders);
  const { readings, ...rest } = await listeners.finish(api);
  expectEachImportOnce(all, readings.at(-1), log);
  // The receiver lists no types, and so must not have heard of an import.
  const heard = { ...rest, readings: readings.map((reading) => reading.filter(isLive)) };
  expectWholeFeed(orders, heard, times('database restored') + times('standby lags'));
  expectDeliveriesInOrder(heard);
  await run.subscriber.expectEveryEvent(all, run.subscribedAt);
  await bounds.checkAtRest();
  // A pair's address is served by this process, which the search blocks.
  const database = {
    ...stores.database,
    url: (stores.database.pair?.primary ?? stores.database).url,
  };
  if (!stores.events?.own)
    await eventually(async () =>
      expect(await markersInStores({ ...stores, database })).toEqual([]),
    );
  if (mode === 'state') return;

  const { report } = await cli('verify --json', { ...fleet.env, ...PATIENT });
  expect(report).toMatchObject({ findings: [], agree: true, lagging: 0, checked: all.length });
  // An import stands for what was done under `state`, or was lost with the event store.
  const mayImport = Boolean(switcher) || times('events restored') > 0;
  for (const order of orders) {
    const events = await eventually(() => api.all(`/orders/${order.id}/events?limit=200`));
    expectHistory(order, events, mayImport);
  }
}

/** Each with its event and its name, list by list. */
const additionsTo = ({ items, transactions, credits }) => [
  ...items.map(({ sku }) => ['ItemAdded', sku]),
  ...transactions.map(({ method }) => ['TransactionRecorded', method]),
  ...credits.map(({ reason }) => ['CreditAdded', reason]),
];

/** The report reads a table of its own, which must have been written with the orders. */
async function expectMoneyAddsUp(api, orders) {
  const sold = orders.filter(({ reference }) => reference);
  // The edit at the end of each one's life adds goods that are not paid for.
  const payment = { captured: '27.00', refunded: '4.50', credited: '4.50', balance: '27.00' };
  expect(sold).toMatchObject(sold.map(() => ({ payment })));
  const sum = (name) =>
    orders.reduce((all, order) => all + Number(order.payment[name]), 0).toFixed(2);
  const [from, to] = [-2, 2].map((days) =>
    new Date(Date.now() + days * 864e5).toISOString().slice(0, 10),
  );
  const { data } = await eventually(() => api.must('GET', `/reports/sales?from=${from}&to=${to}`));
  expect(data).toMatchObject([
    {
      orders: sold.length,
      captured: sum('captured'),
      refunded: sum('refunded'),
      credited: sum('credited'),
    },
  ]);
}

function expectEachWriteOnce(orders, log) {
  const stored = orders
    .filter(({ erasedAt, reference }) => !erasedAt && !reference)
    .flatMap((order) => [order.customerId, ...additionsTo(order).map(([, name]) => name)]);
  const unsure = new Set(log.unsure);
  expect(stored).toHaveLength(new Set(stored).size);
  expect(stored.filter((name) => !unsure.has(name)).sort()).toEqual(log.acknowledged.toSorted());
  expect(log.acknowledged).not.toEqual([]);
  expect(idsOf(orders.filter(({ erasedAt }) => erasedAt))).toEqual(new Set(log.erased));
  expect(log.erased).not.toEqual([]);
}

function expectEachImportOnce(orders, changes, { imported }) {
  const old = (list, describe) =>
    list
      .filter((one) => !isLive(one))
      .map(describe)
      .sort();
  const each = (words) => imported.map((id) => `${id} ${words}`).sort();
  expect(imported).not.toEqual([]);
  expect(old(orders, (order) => `${order.id} ${order.status} ${order.payment.status}`)).toEqual(
    each('delivered paid'),
  );
  expect(old(changes, ({ orderId, type, version }) => `${orderId} ${type} ${version}`)).toEqual(
    each('order.imported 5'),
  );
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

function expectHistory(order, events, mayImport) {
  const { id, version, erasedAt, reference } = order;
  const isShared = !erasedAt && !reference;
  const life = lifeOf(order);
  let told = [];
  for (const { type, data, version } of events) {
    const name = isShared ? (data.sku ?? data.method ?? data.reason) : '';
    if (!mayImport || type !== 'OrderImported') told.push([type, name].join(' ').trim());
    else if (isShared) told.push(...lifeOf(data).filter((step) => !told.includes(step)));
    else told.push(...life.slice(told.length, version + 1));
  }
  // An order tells the sequence within each of its lists, and not among them.
  const listOf = (step) => life.findIndex((one) => one.split(' ')[0] === step.split(' ')[0]);
  if (isShared) told = told.toSorted((a, b) => listOf(a) - listOf(b));
  expect({ id, told, markers: markersIn(events) }).toEqual({ id, told: life, markers: [] });
  expect(life).toHaveLength(version + 1);
}

function lifeOf(order) {
  if (order.erasedAt) return ['OrderCreated', 'OrderCancelled', 'OrderErased'];
  if (order.reference) return ['OrderCreated', 'ItemAdded', ...RETURN_LIFE.map(([type]) => type)];
  return ['OrderCreated', ...additionsTo(order).map((addition) => addition.join(' '))];
}
