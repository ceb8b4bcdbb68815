import { ADDRESS, MUG } from './client';

/** Orders in every status, one of them deleted and one with a long history. */
export async function populate(api) {
  const orders = [];
  for (const status of ['pending', 'confirmed', 'shipped', 'delivered', 'cancelled', 'pending']) {
    orders.push(await api.order(status, { customerId: 'Åsa 😀', billingAddress: ADDRESS }));
  }
  const [busy, , shipped, , , doomed] = orders.map(({ id }) => `/orders/${id}`);
  const { items } = await api.must('POST', `${busy}/items`, { ...MUG, sku: 'M-2' });
  await api.must('DELETE', `${busy}/items/${items[0].id}`);
  for (let quantity = 1; quantity <= 20; quantity++) {
    await api.must('PATCH', `${busy}/items/${items[1].id}`, { quantity });
  }
  await api.must('POST', `${shipped}/checkpoints`, { description: 'Left', location: 'Athlone' });
  await api.must('DELETE', doomed);
  return orders;
}

/** All that clients can see of the present. */
export async function answers(api, orders) {
  const seen = { list: await api.all('/orders?limit=3') };
  for (const { id, trackingNumber } of orders) {
    const { status, headers, body } = await api.get(`/orders/${id}`);
    const tracking = (await api.get(`/tracking/${trackingNumber}`)).body;
    seen[id] = { status, etag: headers.etag, body, tracking };
  }
  return seen;
}

export async function histories(api, orders) {
  const entries = orders.map(async ({ id }) => [id, await api.all(`/orders/${id}/events`)]);
  return Object.fromEntries(await Promise.all(entries));
}

export const outline = (events) => events.map(({ version, type }) => `${version} ${type}`);
