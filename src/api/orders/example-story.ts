import { STAND_IN_IDS } from '../openapi/stand-in-ids';

export const EXAMPLE_TRACKING_NUMBER = '1Z999AA10123456784';

const PARCEL = {
  carrier: 'An Post',
  carrierTrackingNumber: 'CE123456789IE',
  estimatedDelivery: '2026-01-08',
  occurredAt: '2026-01-06T15:00:00Z',
};
const SALE = {
  kind: 'capture',
  method: 'card',
  reference: 'pay_7Hq2',
  occurredAt: '2026-01-05T09:31:00Z',
};
const SCAN = {
  description: 'Arrived at the sorting centre',
  location: 'Athlone',
  status: 'in_transit',
  occurredAt: '2026-01-07T06:20:00Z',
};

/**
 * Bodies by operation: one order's life, from a Monday to the next. Without them, Swagger UI would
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
      summary: 'The mugs, the teapot and the postage are paid',
      value: { ...SALE, amount: '61.60' },
    },
    mugs: {
      summary: 'Instead, if nothing was added to the mugs',
      value: { ...SALE, amount: '27.00' },
    },
    refund: {
      summary: 'One mug is refunded',
      value: {
        kind: 'refund',
        amount: '4.50',
        method: 'card',
        reference: 'ref_3Kd8',
        occurredAt: '2026-01-12T10:05:00Z',
      },
    },
  },
  correctTransaction: {
    later: {
      summary: 'The payment went through a minute later',
      value: { status: 'succeeded', occurredAt: '2026-01-05T09:32:00Z' },
    },
  },
  addReturn: {
    chipped: {
      summary: 'One mug is to be sent back',
      value: {
        items: [{ itemId: STAND_IN_IDS.item, quantity: 1 }],
        status: 'requested',
        reason: 'Arrived chipped',
        occurredAt: '2026-01-09T09:00:00Z',
      },
    },
  },
  receiveReturn: { back: { summary: 'On Monday', value: { occurredAt: '2026-01-12T09:00:00Z' } } },
  cancelReturn: {
    kept: { summary: 'The customer keeps the mug', value: { occurredAt: '2026-01-12T09:30:00Z' } },
  },
  addCredit: {
    chipped: {
      summary: 'One mug was chipped',
      value: { amount: '4.50', reason: 'Arrived chipped', occurredAt: '2026-01-12T10:00:00Z' },
    },
  },
  editOrder: {
    replacement: {
      summary: 'A chipped mug is replaced at no price',
      value: {
        add: [{ productName: 'Mug', unitPrice: '0.00', quantity: 1 }],
        occurredAt: '2026-01-12T10:10:00Z',
      },
    },
  },
  confirmOrder: {
    paid: { summary: 'That morning', value: { occurredAt: '2026-01-05T09:45:00Z' } },
  },
  shipOrder: { whole: { summary: 'The next day', value: PARCEL } },
  addShipment: { rest: { summary: 'All that is unshipped', value: PARCEL } },
  changeShipment: {
    link: {
      summary: "With the carrier's page",
      value: { ...PARCEL, trackingUrl: 'https://carrier.example/track/CE123456789IE' },
    },
  },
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
