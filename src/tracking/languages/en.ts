import { type Html, html } from '../../http/pages/html';

/** Every other language must have all of these. */
export type Words = typeof en;

export const en = {
  /** Whose way of writing dates to follow. */
  locale: 'en-GB',
  localTime: 'local time',
  trackAnOrder: 'Track an order',
  backTo: (shop: Html): Html => html`Back to ${shop}`,
  trackingNumber: 'Tracking number',
  track: 'Track',
  search: { title: 'Track your order', advice: 'The number is in your order confirmation.' },
  unknownNumber: {
    title: 'We could not find that order',
    advice: 'Check the number against your order confirmation. Spaces and capitals do not matter.',
  },
  unknownPage: {
    title: 'We could not find that page',
    advice: 'To track an order, enter the number from your order confirmation.',
  },
  tooManyLookUps: 'Too many look-ups',
  unavailable: 'Tracking is not available just now',
  tryAgain: 'Your order is not affected. Please try again in a minute.',

  ofOrder: {
    pending: 'We have your order',
    confirmed: 'Your order is confirmed',
    cancelled: 'Your order was cancelled',
    pre_transit: 'Your order is waiting for the carrier',
    in_transit: 'Your order is on its way',
    out_for_delivery: 'Your order is out for delivery',
    available_for_pickup: 'Your order is ready for pick-up',
    attempt_failed: 'The carrier could not deliver your order',
    exception: 'There is a problem with the delivery of your order',
    returned: 'Your order was returned to the sender',
    delivered: 'Your order has been delivered',
  },
  ofPart: {
    pre_transit: 'Part of your order is waiting for the carrier',
    in_transit: 'Part of your order has been shipped',
    out_for_delivery: 'Part of your order is out for delivery',
    available_for_pickup: 'Part of your order is ready for pick-up',
    attempt_failed: 'The carrier could not deliver part of your order',
    exception: 'There is a problem with the delivery of part of your order',
    returned: 'Part of your order was returned to the sender',
    delivered: 'Part of your order has been delivered',
  },
  advice: {
    available_for_pickup: 'Please collect the parcel. The carrier can tell you where.',
    attempt_failed: 'Please check with the carrier how to get the parcel.',
    returned: 'Please contact the shop, unless you are already in touch.',
  },
  restUnshipped: 'Some items have not been shipped yet.',
  notSentAgain: 'Some items have not been sent again yet.',
  returnArrived: 'Your return has arrived.',

  details: {
    title: 'See the details',
    advice:
      "To see the carrier's number and where the parcel has been, enter either of these from your order.",
    postcode: 'Postcode',
    email: 'Or e-mail address',
    show: 'Show',
    wrong: 'That does not match this order.',
    tooMany: 'There have been too many attempts for this order. Please try again in an hour.',
    askTheShop: "The shop can give you the carrier's number.",
  },

  progress: 'Progress',
  notYet: 'not yet',
  steps: {
    pending: 'Received',
    confirmed: 'Confirmed',
    shipped: 'Shipped',
    delivered: 'Delivered',
    returned: 'Returned',
    cancelled: 'Cancelled',
  },

  yourParcel: 'Your parcel',
  parcelOf: (number: number, count: number): string => `Parcel ${number} of ${count}`,
  parcelNumber: (number: number): string => `Parcel ${number}`,
  earlierParcel: 'Earlier parcel',
  replacesReturned: 'Replaces the parcel that was returned',
  replacesCancelled: 'Replaces the parcel that was cancelled',
  parcel: {
    pre_transit: 'Waiting for the carrier',
    in_transit: 'On its way',
    out_for_delivery: 'Out for delivery',
    available_for_pickup: 'Ready for pick-up',
    attempt_failed: 'Delivery attempt failed',
    exception: 'Delivery problem',
    returned: 'Returned to sender',
    delivered: 'Delivered',
    cancelled: 'Cancelled',
  },
  expectedOn: (day: Html): Html => html`Expected on ${day}`,
  carrier: 'Carrier',
  carriersNumber: "Carrier's number",
  trackWith: (carrier: Html): Html => html`Track it with ${carrier}`,
  journey: 'Journey, latest first',
  scanned: 'Scanned',
};
