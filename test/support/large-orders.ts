import { newOrder, NOBODY, openStorage } from './storage';

/** About 765 KB as stored, which a pending order may be. */
export const largeFields = (fields = {}) => ({
  items: Array(700).fill({ productName: 'x'.repeat(980), unitPrice: '1.00', quantity: 1 }),
  ...fields,
});

/** About 700 KB, in a script that takes three bytes a character. */
export const longScans = (round) =>
  Array.from({ length: 280 }, (_, n) => ({
    description: `${round} ${n} ${'長'.repeat(800)}`,
    occurredAt: new Date(Date.UTC(2026, 0, 1, 0, n)).toISOString(),
  }));

export function shippedOrder(fields = {}) {
  const order = newOrder(fields);
  order.confirm();
  order.ship({ carrier: 'An Post' });
  return order;
}

export function scannedOrder(fields = {}) {
  const order = shippedOrder(fields);
  order.setCheckpoints(order.state.shipments[0].id, longScans(0));
  return order;
}

/** Gives `fill` a function that saves an order, with no HTTP in between. */
export async function filling(env, fill) {
  const storage = await openStorage({ ...env, STORE_TIMEOUT_MS: '120000' });
  try {
    return await fill((order) => storage.repository.save(order, NOBODY));
  } finally {
    await storage.close();
  }
}
