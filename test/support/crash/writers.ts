import { MUG } from '../client';

/** Eight writers that share their orders, and an eraser. Each write has a name, by which it is counted. */
export function startWriters(traffic, random) {
  const log = { acknowledged: [], unsure: [], keyed: [], erased: [], unexpected: [], replays: 0 };
  const orderIds = [];

  async function insist(path, body, key) {
    const answer = await traffic.insist(path, body, key);
    if (answer.status < 300) log.keyed.push({ path, body, key, id: answer.body.id });
    if (answer.headers['idempotent-replayed']) log.replays++;
    return answer;
  }

  async function write(name, isKeyed) {
    const isNew = orderIds.length === 0 || random.below(8) === 0;
    const [path, body] = isNew
      ? ['/orders', { customerId: name }]
      : [`/orders/${random.pick(orderIds.slice(-4))}/items`, { ...MUG, sku: name }];
    const answer = await (isKeyed ? insist(path, body, name) : traffic.post(path, body));
    if (!answer) return log.unsure.push(name);
    if (answer.status !== 201) return log.unexpected.push({ name, path, ...answer.body });
    if (isNew) orderIds.push(answer.body.id);
    return log.acknowledged.push(name);
  }

  async function createAndErase(n) {
    const step = async (path, body, key) => {
      const answer = await insist(path, body, key);
      if (answer.status >= 300) throw new Error(`${path}: ${JSON.stringify(answer.body)}`);
      await traffic.rest();
      return answer.body;
    };
    const { id } = await step('/orders', { note: 'ZQMARK-note' }, `create-${n}`);
    await step(`/orders/${id}/cancel`, { reason: 'ZQMARK-reason' }, `cancel-${n}`);
    await step(`/orders/${id}/erase`, undefined, `erase-${n}`);
    log.erased.push(id);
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
  return { log, done: Promise.all([...writers, repeat(createAndErase)]) };
}
