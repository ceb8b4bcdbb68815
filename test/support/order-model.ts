/**
 * The API's rules as plain data, sharing no code with the product. Each command has the statuses
 * that allow it, its request, and its effect on a model order.
 */
export const COMMANDS = {
  addItem: {
    during: ['pending'],
    request: (_order, n) => [
      'POST',
      '/items',
      { productName: `Item ${n}`, unitPrice: `${n}.25`, quantity: 2 },
    ],
    apply: (order, n, answer) =>
      order.items.push({
        id: answer.items.at(-1).id,
        name: `Item ${n}`,
        cents: n * 100 + 25,
        quantity: 2,
      }),
  },
  changeItem: {
    during: ['pending'],
    applies: (order) => order.items.length > 0,
    request: (order, n) => [
      'PATCH',
      `/items/${order.items[n % order.items.length].id}`,
      { quantity: n },
    ],
    apply: (order, n) => (order.items[n % order.items.length].quantity = n),
  },
  removeItem: {
    during: ['pending'],
    applies: (order) => order.items.length > 1,
    request: (order) => ['DELETE', `/items/${order.items[0].id}`],
    apply: (order) => order.items.shift(),
  },
  address: {
    during: ['pending', 'confirmed'],
    request: (_order, n) => [
      'PUT',
      '/shipping-address',
      { line1: 'Quay', city: `City ${n}`, country: 'IE' },
    ],
    apply: (order, n) => (order.city = `City ${n}`),
  },
  confirm: {
    during: ['pending'],
    needs: (order) => order.items.length > 0 && order.city !== null,
    request: () => ['POST', '/confirm'],
    apply: (order) => order.statuses.push('confirmed'),
  },
  ship: {
    during: ['confirmed'],
    request: () => ['POST', '/ship', { carrier: 'DHL' }],
    apply: (order) => order.statuses.push('shipped'),
  },
  checkpoint: {
    during: ['shipped', 'delivered'],
    request: (_order, n) => ['POST', '/checkpoints', { description: `Stop ${n}` }],
    apply: (order, n) => order.stops.push(`Stop ${n}`),
  },
  deliver: {
    during: ['shipped'],
    request: () => ['POST', '/deliver'],
    apply: (order) => order.statuses.push('delivered'),
  },
  cancel: {
    during: ['pending', 'confirmed'],
    isRare: true,
    request: () => ['POST', '/cancel'],
    apply: (order) => order.statuses.push('cancelled'),
  },
  remove: {
    during: ['pending', 'cancelled', 'delivered'],
    isRare: true,
    request: () => ['DELETE', ''],
    apply: (order) => (order.isDeleted = true),
  },
};

export function newModel({ id, trackingNumber }) {
  return {
    id,
    trackingNumber,
    version: 0,
    statuses: ['pending'],
    items: [],
    city: null,
    stops: [],
    isDeleted: false,
  };
}

export function expectedRefusal(command, order) {
  if (order.isDeleted) return 404;
  return command.during.includes(order.statuses.at(-1)) && (command.needs?.(order) ?? true)
    ? undefined
    : 409;
}

/** What the API must show of a model order. */
export function expectedView({ id, trackingNumber, version, statuses, items, city, stops }) {
  const cents = items.reduce((sum, item) => sum + item.cents * item.quantity, 0);
  return {
    ...{ id, trackingNumber, version },
    status: statuses.at(-1),
    timeline: statuses.map((status) => ({ status })),
    items: items.map(({ id, name, quantity }) => ({ id, productName: name, quantity })),
    total: (cents / 100).toFixed(2),
    shippingAddress: city && { city },
    checkpoints: stops.map((description) => ({ description })),
  };
}
