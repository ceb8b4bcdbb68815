import { ADDRESS, MUG } from './client';
import { importing, oldOrder } from './old-orders';

/** Orders in every status, one of them deleted, one erased, one imported and one with a long history. It raises every event. */
export async function populate(api) {
  const orders = [];
  for (const status of ['pending', 'confirmed', 'shipped', 'delivered', 'cancelled', 'pending']) {
    const fields = { customerId: 'Åsa 😀', billingAddress: ADDRESS };
    orders.push(await (status === 'delivered' ? eventfulOrder(api) : api.order(status, fields)));
  }
  const [busy, , shipped, , cancelled, doomed] = orders.map(({ id }) => `/orders/${id}`);
  const { items } = await api.must('POST', `${busy}/items`, { ...MUG, sku: 'M-2' });
  await api.must('DELETE', `${busy}/items/${items[0].id}`);
  for (let quantity = 1; quantity <= 20; quantity++) {
    await api.must('PATCH', `${busy}/items/${items[1].id}`, { quantity });
  }
  await api.must('POST', `${shipped}/checkpoints`, { description: 'Left', location: 'Athlone' });
  await api.must('POST', `${cancelled}/erase`);
  await api.must('DELETE', doomed);
  const [{ id }] = await importing(api, oldOrder('OLD-1', { email: 'åsa@example.com' }));
  return [...orders, await boxedOrder(api), await api.must('GET', `/orders/${id}`)];
}

/** A delivered order that has every field, and whose first parcel did not get far. */
async function eventfulOrder(api) {
  const { id, items } = await api.order('confirmed', {
    reference: '#1001',
    email: 'Åsa@example.com',
    phone: '555-0100',
    metadata: { channel: 'web' },
    charges: [{ kind: 'tax', amount: '4.50', label: 'VAT', included: true }],
    shippingAddress: { ...ADDRESS, company: 'Harbour Café', phone: '555-0101' },
    createdAt: '2026-01-02T09:00:00Z',
  });
  const change = (method, path, body = undefined) => api.must(method, `/orders/${id}${path}`, body);
  const itemId = items[0].id;
  await change('PATCH', '', { note: 'Ring twice' });
  const { shipment } = await change('POST', '/ship', { carrier: 'DHL' });
  await change('POST', `/shipments/${shipment.id}/cancel`);
  await change('POST', `/items/${itemId}/cancel`, { quantity: 1 });
  await change('POST', '/shipments', { carrier: 'UPS', items: [{ itemId, quantity: 2 }] });
  await change('POST', '/deliver', { occurredAt: '2026-01-05T12:00:00Z' });
  const { shipments } = await change('POST', '/shipments', { carrier: 'UPS' });
  await change('PATCH', `/shipments/${shipments[1].id}`, {
    carrierTrackingNumber: '1Z-1',
    trackingUrl: 'https://carrier.example/1Z-1',
    estimatedDelivery: '2026-01-06',
  });
  await change('PUT', `/shipments/${shipments[1].id}/checkpoints`, {
    checkpoints: [
      { description: 'Handed over', status: 'delivered', localTime: '2026-01-05T17:30' },
    ],
  });
  return change('POST', '/deliver', { occurredAt: '2026-01-07T12:00:00Z' });
}

/** Goods in two boxes and a download, delivered by scans and then by the shop's word. */
async function boxedOrder(api) {
  const { id } = await api.order('shipped', { items: [MUG, { ...MUG, requiresShipping: false }] });
  const change = (path, body = undefined) => api.must('POST', `/orders/${id}${path}`, body);
  const { shipments } = await change('/shipments', { carrier: 'UPS', items: [] });
  for (const { id: shipmentId } of shipments) {
    await change('/checkpoints', { shipmentId, status: 'delivered' });
  }
  await change('/deliver');
  return payAndReturn(api, id);
}

/** Paid, and then put right in every way. */
async function payAndReturn(api, id) {
  const change = (method, path, body = undefined) => api.must(method, `/orders/${id}${path}`, body);
  const tax = { kind: 'tax', amount: '10.10', included: true, rate: '23', base: '43.90' };
  const { items } = await change('PUT', '/charges', { charges: [tax] });
  const one = { items: [{ itemId: items[0].id, quantity: 1 }], reason: 'Chipped' };
  const payment = { amount: '54.00', method: 'card', reference: 'pay_1' };
  await change('POST', '/transactions', { ...payment, kind: 'authorization', status: 'pending' });
  await change('POST', '/transactions', { ...payment, kind: 'authorization' });
  await change('POST', '/transactions', { ...payment, kind: 'capture', authorizationId: 'pay_1' });
  const overtaken = { kind: 'capture', status: 'failed', occurredAt: '2026-01-02T09:00:00Z' };
  await change('POST', '/transactions', { ...payment, ...overtaken });
  await change('POST', '/returns', one);
  const { returns } = await change('POST', '/returns', { ...one, status: 'requested' });
  await change('POST', `/returns/${returns[0].id}/cancel`);
  await change('POST', `/returns/${returns[1].id}/receive`);
  const { credits } = await change('POST', '/credits', { amount: '9.00' });
  await change('DELETE', `/credits/${credits[0].id}`);
  await change('POST', '/credits', { ...one, taxes: [{ rate: '23', amount: '0.84' }] });
  await change('POST', '/transactions', { kind: 'refund', amount: '5.00' });
  const replacement = { ...MUG, unitPrice: '0.00', quantity: 1, requiresShipping: false };
  return change('POST', '/edits', { add: [replacement] });
}

/** All that clients can see of the present. */
export async function answers(api, orders) {
  const [from, to] = [-2, 2].map((days) =>
    new Date(Date.now() + days * 864e5).toISOString().slice(0, 10),
  );
  const seen = {
    list: await api.all('/orders?limit=3'),
    sales: await api.must('GET', `/reports/sales?from=${from}&to=${to}`),
  };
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
