import { newOrder } from './storage';

/** The largest that is sure to be accepted in any script: its text takes three bytes a character. */
export function largestOrder() {
  const text = '長'.repeat(200);
  const address = {
    name: text,
    line1: text,
    line2: text,
    city: text,
    region: text,
    postcode: text,
    country: 'JP',
  };
  const order = newOrder({
    trackingNumber: 'L'.repeat(64),
    customerId: text,
    items: Array(500).fill({
      productName: text,
      sku: text,
      unitPrice: '20000.00',
      quantity: 1_000_000,
    }),
    shippingAddress: address,
    billingAddress: address,
  });
  order.confirm();
  order.ship({ carrier: text, carrierTrackingNumber: text });
  for (let n = 0; n < 200; n++) order.addCheckpoint({ description: text, location: text });
  order.deliver();
  return order;
}
