import { MUG } from './client';

/**
 * Clients that create and change orders until they are stopped. Each change goes to one instance,
 * and is read back from the next. Nothing is retried, so any answer but a success is a failure.
 */
export function writeSteadily(apis, clients = 4) {
  const expected = new Map();
  const failures = [];
  let [isStopped, turn] = [false, 0];
  const next = () => apis[turn++ % apis.length];

  async function client() {
    while (!isStopped) {
      const { id } = await next().must('POST', '/orders', {});
      expected.set(id, []);
      for (let n = 0; n < 5; n++) {
        const sku = `S${n}`;
        const headers = n % 2 ? { 'idempotency-key': `${id}-${sku}` } : {};
        const { status, body } = await next().post(`/orders/${id}/items`, { ...MUG, sku }, headers);
        if (status !== 201) throw new Error(`${status} ${JSON.stringify(body)}`);
        expected.get(id).push(sku);
        const { version } = await next().must('GET', `/orders/${id}`);
        if (version !== body.version) throw new Error(`Wrote ${body.version}, read ${version}.`);
      }
    }
  }
  const running = Array.from({ length: clients }, () =>
    client().catch((error) => failures.push(error.message)),
  );

  return async function stop() {
    isStopped = true;
    await Promise.all(running);
    return { failures, expected };
  };
}

export async function skusByOrder(api, ids) {
  const orders = await api.all('/orders?limit=200');
  const wanted = orders.filter(({ id }) => ids.has(id));
  return new Map(wanted.map(({ id, items }) => [id, items.map(({ sku }) => sku)]));
}
