// What can happen to an order. A step is the hours since the last, the key, the route and the body.
import { carriage, item } from './shop.mjs';

async function pending() {}

function confirmed({ step }) {
  return step(0.1, 'shop', 'POST /confirm');
}

async function ship({ step, n, inDays }, items) {
  const parcel = { ...carriage(n), estimatedDelivery: inDays(3), items };
  return (await step(6, 'warehouse', 'POST /shipments', parcel)).shipments.at(-1).id;
}

function scan({ step }, hours, shipmentId, status, description, location) {
  return step(hours, 'carriers', 'POST /checkpoints', {
    shipmentId,
    status,
    description,
    location,
  });
}

async function shipped(life) {
  await confirmed(life);
  const parcel = await ship(life);
  await scan(life, 5, parcel, 'in_transit', 'Sorted at the depot', 'Athlone');
  return parcel;
}

async function arrive(life, parcel) {
  const { city } = life.order.shippingAddress;
  await scan(life, 30, parcel, 'out_for_delivery', 'With the driver', city);
  await scan(life, 4, parcel, 'delivered', 'Handed to the recipient', city);
}

async function delivered(life) {
  await arrive(life, await shipped(life));
}

async function amended(life) {
  const { order, step, n } = life;
  await step(0.2, 'shop', `PATCH /items/${order.items[0].id}`, { quantity: 6 });
  await step(0.1, 'shop', 'POST /items', item(n + 5));
  await delivered(life);
}

async function redirected(life) {
  const { order, step } = life;
  await confirmed(life);
  await step(2, 'support', 'PUT /shipping-address', {
    ...order.shippingAddress,
    company: 'Atelier Nord',
    line2: 'Unit 4',
  });
  await step(0.05, 'support', 'PATCH', { note: 'Rang to have it sent to the workshop.' });
  await arrive(life, await ship(life));
}

async function short(life) {
  const { order, step } = life;
  await confirmed(life);
  await step(3, 'warehouse', `POST /items/${order.items[0].id}/cancel`, { quantity: 1 });
  await step(1, 'support', 'PATCH', { note: 'One was broken on the shelf. Refunded.' });
  await arrive(life, await ship(life));
}

async function split(life) {
  await confirmed(life);
  await arrive(life, await ship(life, [{ itemId: life.order.items[0].id }]));
  await ship({ ...life, n: life.n + 100 });
}

async function missed(life) {
  const parcel = await shipped(life);
  await scan(
    life,
    28,
    parcel,
    'attempt_failed',
    'Nobody was home',
    life.order.shippingAddress.city,
  );
  return parcel;
}

async function returned(life) {
  await scan(life, 120, await missed(life), 'returned', 'Not collected, and sent back', 'Galway');
}

function cancelled({ step }) {
  return step(1, 'support', 'POST /cancel', { reason: 'Ordered twice by mistake' });
}

async function deleted(life) {
  await cancelled(life);
  await life.step(20, 'support', 'DELETE');
}

async function erased(life) {
  await delivered(life);
  await life.step(96, 'support', 'POST /erase');
}

/** Each with how many hours ago it began. These are from before the shop kept history. */
export const EARLY_LIVES = [
  [600, delivered],
  [580, cancelled],
];

export const LIVES = [
  ...[erased, delivered, amended, returned, delivered, deleted, short, delivered, cancelled]
    .concat([delivered, redirected, delivered, amended, delivered, delivered, split, delivered])
    .concat([cancelled, delivered, short, redirected, split, missed])
    .map((life, index) => [540 - index * 22, life]),
  ...[shipped, shipped, shipped, shipped, confirmed, confirmed, cancelled, confirmed]
    .concat([pending, confirmed, pending])
    .map((life, index) => [42 - index * 4, life]),
];
