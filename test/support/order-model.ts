const ANY_STATUS = ['pending', 'confirmed', 'shipped', 'delivered', 'cancelled'];
const SCAN_STATUSES = [null, 'in_transit', 'delivered', 'exception', 'returned', 'delivered'];

const nth = (list, n) => list[n % list.length];
const hasParcels = (order) => order.parcels.length > 0;
/** The version makes it new, so that every command that is accepted changes something. */
const scanFor = (order, n) => ({
  description: `Stop ${order.version}`,
  status: nth(SCAN_STATUSES, n),
});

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
    isPersonal: true,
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
  details: {
    isPersonal: true,
    during: ANY_STATUS,
    request: (order) => [
      'PATCH',
      '',
      { reference: `#${order.version}`, note: order.note ? null : 'Ring twice' },
    ],
    apply: (order) =>
      Object.assign(order, {
        reference: `#${order.version}`,
        note: order.note ? null : 'Ring twice',
      }),
  },
  charges: {
    during: ['pending', 'confirmed', 'shipped'],
    request: (order, n) => [
      'PUT',
      '/charges',
      {
        charges: [
          { kind: 'shipping', amount: order.version },
          { kind: 'discount', amount: n },
          { kind: 'tax', amount: 7, included: true },
        ],
      },
    ],
    apply: (order, n) => (order.chargedCents = (order.version - n) * 100),
  },
  ship: {
    during: ['confirmed'],
    request: () => ['POST', '/ship', { carrier: 'DHL' }],
    apply: (order, _n, answer) =>
      addParcel(
        order,
        answer,
        order.items.map(({ id, quantity }) => ({ itemId: id, quantity })),
      ),
  },
  shipOne: {
    during: ['confirmed', 'shipped'],
    applies: (order) => order.items.length > 0,
    needs: (order) => unshipped(order, nextItem(order)) > 0,
    request: (order) => [
      'POST',
      '/shipments',
      { carrier: 'DHL', items: [{ itemId: nextItem(order).id, quantity: 1 }] },
    ],
    apply: (order, _n, answer) =>
      addParcel(order, answer, [{ itemId: nextItem(order).id, quantity: 1 }]),
  },
  cancelOne: {
    during: ['confirmed', 'shipped'],
    applies: (order) => order.items.length > 0,
    needs: (order) =>
      unshipped(order, nextItem(order)) > 0 &&
      (order.items.length > 1 || order.items[0].quantity > 1),
    request: (order) => ['POST', `/items/${nextItem(order).id}/cancel`, { quantity: 1 }],
    apply: (order) => {
      nextItem(order).quantity--;
      order.items = order.items.filter(({ quantity }) => quantity > 0);
      followParcels(order);
    },
  },
  correctParcel: {
    isPersonal: true,
    during: ANY_STATUS,
    applies: hasParcels,
    request: (order, n) => [
      'PATCH',
      `/shipments/${nth(order.parcels, n).id}`,
      { carrierTrackingNumber: `N${order.version}` },
    ],
    apply: (order, n) => (nth(order.parcels, n).number = `N${order.version}`),
  },
  cancelParcel: {
    during: ANY_STATUS,
    applies: hasParcels,
    needs: (order) => !['delivered', 'cancelled'].includes(order.parcels.at(-1).status),
    request: (order) => ['POST', `/shipments/${order.parcels.at(-1).id}/cancel`],
    apply: (order) => {
      order.parcels.at(-1).status = 'cancelled';
      followParcels(order);
    },
  },
  checkpoint: {
    isPersonal: true,
    during: ANY_STATUS,
    needs: hasParcels,
    request: (order, n) => [
      'POST',
      '/checkpoints',
      { ...scanFor(order, n), shipmentId: order.parcels.at(-1)?.id },
    ],
    apply: (order, n) => addStop(order, order.parcels.at(-1), scanFor(order, n)),
  },
  /** The carrier's history has lost its latest scan, and gained another. */
  poll: {
    during: ANY_STATUS,
    applies: (order) => hasParcels(order) && !order.isErased,
    request: (order, n) => {
      const { id } = nth(order.parcels, order.version);
      const kept = stopsOf(order, id)
        .slice(0, -1)
        .map(({ description, status }) => ({ description, status }));
      return ['PUT', `/shipments/${id}/checkpoints`, { checkpoints: [...kept, scanFor(order, n)] }];
    },
    apply: (order, n) => {
      const parcel = nth(order.parcels, order.version);
      const lost = stopsOf(order, parcel.id).at(-1);
      order.stops = order.stops.filter((stop) => stop !== lost);
      addStop(order, parcel, scanFor(order, n));
    },
  },
  deliver: {
    during: ['shipped'],
    request: () => ['POST', '/deliver'],
    apply: (order) => {
      order.statuses.push('delivered');
      order.isClosed = true;
      for (const parcel of order.parcels.filter(isOut)) parcel.status = 'delivered';
    },
  },
  cancel: {
    during: ['pending', 'confirmed'],
    isRare: true,
    request: () => ['POST', '/cancel'],
    apply: (order) => {
      order.statuses.push('cancelled');
      order.isClosed = true;
    },
  },
  remove: {
    during: ['pending', 'cancelled', 'delivered'],
    isRare: true,
    request: () => ['DELETE', ''],
    apply: (order) => (order.isDeleted = true),
  },
  erase: {
    during: ['cancelled', 'delivered'],
    takesDeleted: true,
    applies: (order) => !order.isErased,
    request: () => ['POST', '/erase'],
    apply: (order) => {
      Object.assign(order, { isErased: true, city: null, note: null });
      for (const parcel of order.parcels) parcel.number = null;
      for (const stop of order.stops) stop.description = '';
    },
  },
};

/** Mostly a command that the order allows, so that random orders get to the end of their lives. */
export function pickCommand(random, order) {
  const all = Object.values(COMMANDS).filter((command) => command.applies?.(order) !== false);
  const allowed = all.filter((command) => expectedRefusal(command, order) === undefined);
  return random.pick(allowed.length > 0 && random.below(4) > 0 ? allowed : all);
}

const isOut = ({ status }) => status !== 'cancelled' && status !== 'returned';
const stopsOf = (order, id) => order.stops.filter(({ shipmentId }) => shipmentId === id);
const nextItem = (order) => nth(order.items, order.version);

function countIn(parcels, item) {
  const lines = parcels.flatMap(({ items }) => items).filter(({ itemId }) => itemId === item.id);
  return lines.reduce((sum, { quantity }) => sum + quantity, 0);
}

function unshipped(order, item) {
  return item.quantity - countIn(order.parcels.filter(isOut), item);
}

function addParcel(order, answer, items) {
  order.parcels.push({ id: answer.shipments.at(-1).id, number: null, status: 'in_transit', items });
  followParcels(order);
}

function addStop(order, parcel, scan) {
  order.stops.push({ ...scan, shipmentId: parcel.id });
  const scanned =
    stopsOf(order, parcel.id).findLast(({ status }) => status)?.status ?? 'in_transit';
  const wasDeclared =
    order.isClosed && order.statuses.at(-1) === 'delivered' && parcel.status === 'delivered';
  if (parcel.status !== 'cancelled' && (!wasDeclared || scanned === 'returned'))
    parcel.status = scanned;
  followParcels(order);
}

function followParcels(order) {
  const arrived = order.parcels.filter(({ status }) => status === 'delivered');
  let status = order.parcels.some(isOut) ? 'shipped' : 'confirmed';
  if (order.items.every((item) => countIn(arrived, item) >= item.quantity)) status = 'delivered';
  if (!order.isClosed && status !== order.statuses.at(-1)) order.statuses.push(status);
}

export function newModel({ id, trackingNumber }) {
  return {
    id,
    trackingNumber,
    version: 0,
    statuses: ['pending'],
    items: [],
    city: null,
    reference: null,
    note: null,
    chargedCents: 0,
    parcels: [],
    stops: [],
    isClosed: false,
    isDeleted: false,
    isErased: false,
  };
}

export function expectedRefusal(command, order) {
  if (order.isDeleted) return command.takesDeleted ? undefined : 404;
  if (order.isErased && command.isPersonal) return 409;
  return command.during.includes(order.statuses.at(-1)) && (command.needs?.(order) ?? true)
    ? undefined
    : 409;
}

/** What the API must show of a model order. */
export function expectedView(order) {
  const { id, trackingNumber, version, reference, note, statuses, items, city } = order;
  const cents = items.reduce((sum, item) => sum + item.cents * item.quantity, 0);
  return {
    ...{ id, trackingNumber, version, reference, note },
    status: statuses.at(-1),
    erasedAt: order.isErased ? expect.any(String) : null,
    timeline: statuses.map((status) => ({ status })),
    items: items.map(({ id, name, quantity }) => ({ id, productName: name, quantity })),
    subtotal: (cents / 100).toFixed(2),
    total: (Math.max(0, cents + order.chargedCents) / 100).toFixed(2),
    shippingAddress: city && { city },
    shipments: order.parcels.map(({ number, ...parcel }) => ({
      ...parcel,
      carrierTrackingNumber: number,
    })),
    checkpoints: order.stops,
  };
}
