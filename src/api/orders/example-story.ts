export const EXAMPLE_TRACKING_NUMBER = '1Z999AA10123456784';

const PARCEL = {
  carrier: 'An Post',
  carrierTrackingNumber: 'CE123456789IE',
  estimatedDelivery: '2026-01-08',
  occurredAt: '2026-01-06T15:00:00Z',
};
const SCAN = {
  description: 'Arrived at the sorting centre',
  location: 'Athlone',
  status: 'in_transit',
  occurredAt: '2026-01-07T06:20:00Z',
};

/**
 * Bodies by operation: one order's life, from Monday to Thursday. Without them, Swagger UI would
 * make up the ids of items and parcels, and give every step the same time.
 */
export const EXAMPLE_STORY: Partial<Record<string, Record<string, object>>> = {
  createOrder: {
    complete: {
      summary: 'The example order',
      value: {
        trackingNumber: EXAMPLE_TRACKING_NUMBER,
        currency: 'EUR',
        items: [{ productName: 'Mug', unitPrice: '4.50', quantity: 6 }],
        shippingAddress: { line1: '1 Quay Street', city: 'Galway', country: 'IE' },
        createdAt: '2026-01-05T09:30:00Z',
      },
    },
    empty: { summary: 'An empty order with a generated number', value: {} },
  },
  importOrders: {
    delivered: {
      summary: 'An order that was paid and delivered',
      value: {
        orders: [
          {
            trackingNumber: 'OLD-7K2M-9QXD',
            currency: 'EUR',
            items: [{ productName: 'Mug', unitPrice: '4.50', quantity: 6 }],
            createdAt: '2026-01-05T09:30:00Z',
            transactions: [{ kind: 'capture', amount: '27.00' }],
            confirmedAt: '2026-01-05T09:45:00Z',
            shipments: [{ ...PARCEL, checkpoints: [SCAN] }],
            deliveredAt: '2026-01-08T11:10:00Z',
          },
        ],
      },
    },
  },
  addItem: {
    taxed: {
      summary: 'With its own tax',
      value: {
        productName: 'Teapot',
        unitPrice: '24.60',
        quantity: 1,
        charges: [{ kind: 'tax', amount: '4.60', included: true, rate: '23', base: '20.00' }],
      },
    },
  },
  setCharges: {
    postage: {
      summary: 'Postage',
      value: { charges: [{ kind: 'shipping', amount: '10.00', label: 'Standard post' }] },
    },
  },
  recordTransaction: {
    sale: {
      summary: 'Paid by card',
      value: {
        kind: 'capture',
        amount: '27.00',
        method: 'card',
        reference: 'pay_7Hq2',
        occurredAt: '2026-01-05T09:31:00Z',
      },
    },
    refund: {
      summary: 'One mug is refunded',
      value: {
        kind: 'refund',
        amount: '4.50',
        reference: 'ref_3Kd8',
        occurredAt: '2026-01-09T10:05:00Z',
      },
    },
  },
  addCredit: {
    chipped: {
      summary: 'One mug was chipped',
      value: { amount: '4.50', reason: 'Arrived chipped', occurredAt: '2026-01-09T10:00:00Z' },
    },
  },
  confirmOrder: {
    paid: { summary: 'That morning', value: { occurredAt: '2026-01-05T09:45:00Z' } },
  },
  shipOrder: { whole: { summary: 'The next day', value: PARCEL } },
  addShipment: { rest: { summary: 'All that is unshipped', value: PARCEL } },
  addCheckpoint: { scan: { summary: 'A scan of the only parcel', value: SCAN } },
  setCheckpoints: { history: { summary: 'One scan so far', value: { checkpoints: [SCAN] } } },
  deliverOrder: {
    arrived: { summary: 'On Thursday', value: { occurredAt: '2026-01-08T11:10:00Z' } },
  },
  cancelOrder: {
    twice: {
      summary: 'Instead of shipping',
      value: { reason: 'Ordered twice', occurredAt: '2026-01-05T12:00:00Z' },
    },
  },
};
