import { MUG } from './client';

/** Noon on that day of March 2024. */
export const march = (day) => new Date(Date.UTC(2024, 2, day, 12)).toISOString();

/** Paid, sent in one parcel and delivered, with no address. It takes six events. */
export const oldOrder = (trackingNumber, fields = {}) => ({
  trackingNumber,
  currency: 'EUR',
  items: [MUG],
  createdAt: march(1),
  transactions: [{ kind: 'capture', amount: '27.00' }],
  confirmedAt: march(2),
  shipments: [{ carrier: 'An Post', occurredAt: march(3) }],
  deliveredAt: march(5),
  ...fields,
});

export const importing = async (api, ...orders) =>
  (await api.must('POST', '/orders/import', { orders })).data;

export const resultsOf = (data) => data.map(({ result }) => result);
