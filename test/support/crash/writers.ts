import { MUG } from '../client';
import { oldOrder, resultsOf } from '../old-orders';

/** No transaction has a reference, by which the order itself would know a repeat. */
const ADDITIONS = [
  (name) => ['items', { ...MUG, sku: name }],
  (name) => ['items', { ...MUG, sku: name }],
  (name) => ['transactions', { kind: 'capture', amount: 1, method: name }],
  (name) => ['credits', { amount: 0, reason: name }],
];

/** An order's steps through a return, its refund and an edit. Each gives its event, its path and its body. */
export const RETURN_LIFE = [
  ['OrderConfirmed', () => ['confirm']],
  ['OrderShipped', () => ['ship', { carrier: 'DHL' }]],
  [
    'TransactionRecorded',
    () => ['transactions', { kind: 'capture', amount: 27, reference: 'p', status: 'pending' }],
  ],
  [
    'TransactionStatusChanged',
    () => ['transactions', { kind: 'capture', amount: 27, reference: 'p' }],
  ],
  [
    'ReturnAdded',
    ({ items }) => [
      'returns',
      { items: [{ itemId: items[0].id, quantity: 1 }], status: 'requested' },
    ],
  ],
  ['ReturnReceived', ({ returns }) => [`returns/${returns[0].id}/receive`]],
  ['TransactionRecorded', () => ['transactions', { kind: 'refund', amount: '4.50' }]],
  ['ReturnCancelled', ({ returns }) => [`returns/${returns[0].id}/cancel`]],
  ['OrderEdited', () => ['edits', { add: [MUG] }]],
];

/** Eight writers that share their orders, a returner, an eraser and an importer. Each write has a name, by which it is counted. */
export function startWriters(traffic, random) {
  const log = {
    acknowledged: [],
    unsure: [],
    keyed: [],
    erased: [],
    imported: [],
    unexpected: [],
    replays: 0,
  };
  const orderIds = [];

  async function insist(path, body, key) {
    const answer = await traffic.insist(path, body, key);
    if (answer.status < 300) log.keyed.push({ path, body, key, id: answer.body.id });
    if (answer.headers['idempotent-replayed']) log.replays++;
    return answer;
  }

  async function write(name, isKeyed) {
    const isNew = orderIds.length === 0 || random.below(8) === 0;
    const [list, entry] = random.pick(ADDITIONS)(name);
    const [path, body] = isNew
      ? ['/orders', { customerId: name }]
      : [`/orders/${random.pick(orderIds.slice(-4))}/${list}`, entry];
    const answer = await (isKeyed ? insist(path, body, name) : traffic.post(path, body));
    if (!answer) return log.unsure.push(name);
    if (answer.status !== 201) return log.unexpected.push({ name, path, ...answer.body });
    if (isNew) orderIds.push(answer.body.id);
    return log.acknowledged.push(name);
  }

  async function step(path, body, key) {
    const answer = await insist(path, body, key);
    if (answer.status >= 300) throw new Error(`${path}: ${JSON.stringify(answer.body)}`);
    await traffic.rest();
    return answer.body;
  }

  // A request is one event here, so that the feed and the history can be checked version by version.
  async function sellAndTakeBack(n) {
    let order = await step(
      '/orders',
      { reference: 'returned', requiresShipping: false },
      `sell-${n}`,
    );
    order = await step(`/orders/${order.id}/items`, MUG, `sell-${n}-item`);
    for (const [index, [, request]] of RETURN_LIFE.entries()) {
      const [path, body] = request(order);
      order = await step(`/orders/${order.id}/${path}`, body, `sell-${n}-${index}`);
    }
  }

  async function createAndErase(n) {
    const { id } = await step('/orders', { note: 'ZQMARK-note' }, `create-${n}`);
    await step(`/orders/${id}/cancel`, { reason: 'ZQMARK-reason' }, `cancel-${n}`);
    await step(`/orders/${id}/erase`, undefined, `erase-${n}`);
    log.erased.push(id);
    await traffic.rest(random.below(200));
  }

  // With no key: its number alone keeps an order from being stored twice.
  async function importOne(n) {
    const orders = [n, Math.max(0, n - 1)].map((number) => oldOrder(`OLD-${number}`));
    const { body } = await traffic.insist('/orders/import', { orders });
    if (!/^(created|exists),exists$/.test(resultsOf(body.data ?? [])))
      throw new Error(JSON.stringify(body));
    log.imported.push(body.data[0].id);
    await traffic.rest(random.below(200));
  }

  async function repeat(work) {
    try {
      for (let n = 0; traffic.isOpen; n++, await traffic.rest()) await work(n);
    } catch (error) {
      log.unexpected.push(error.message);
    }
  }

  const writers = Array.from({ length: 8 }, (_, writer) =>
    repeat((n) => write(`w${writer}-${n}`, writer < 6)),
  );
  const others = [createAndErase, sellAndTakeBack, importOne].map(repeat);
  return { log, done: Promise.all([...writers, ...others]) };
}
