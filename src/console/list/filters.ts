import { type Html, html } from '../../http/pages/html';
import { PAYMENT_STATUS_WORDS, STATUS_WORDS, text } from '../words';

/** The list's parameters as they came, right or wrong. None is blank. */
export type Typed = Readonly<Record<string, string | undefined>>;

export const DATES = { createdFrom: 'Placed from', createdTo: 'Placed until' };
const TICKS = { unshipped: 'Left to ship', deleted: 'Deleted only' };
export const EXACT = {
  trackingNumber: 'Tracking number',
  reference: 'Reference',
  email: 'E-mail address',
  customerId: 'Customer id',
  carrierTrackingNumber: "Carrier's number",
};
const FILTERS = {
  ...{ status: 'Status', paymentStatus: 'Payment', currency: 'Currency' },
  ...{ ...DATES, ...TICKS, ...EXACT },
};
const LABELS: Typed = { q: 'Search', sort: 'Sort', ...FILTERS };

export const CHOICES: Readonly<Record<string, Typed>> = {
  status: STATUS_WORDS,
  paymentStatus: PAYMENT_STATUS_WORDS,
  sort: { oldest: 'Oldest first' },
};

/** The lists that are worked through, so the order that has waited longest comes first. */
export const READY_LISTS: Readonly<Record<string, Typed>> = {
  'To ship': { unshipped: 'true', sort: 'oldest' },
  'Refund due': { paymentStatus: 'refund_due', sort: 'oldest' },
};

export function labelOf(name: string): string {
  return LABELS[name] ?? name;
}

export function filtersIn(typed: Typed): string[] {
  return Object.keys(FILTERS).filter((name) => typed[name]);
}

/** Such as "Confirmed or Shipped". A value that is no choice is shown as it came. */
export function choiceWords(name: string, value: string): string {
  const words = new Map(Object.entries(CHOICES[name] ?? {}));
  const chosen = value.split(',').map((one) => words.get(one.trim().toLowerCase()));
  return chosen.every(Boolean) ? chosen.join(' or ') : value;
}

export function filterWords(typed: Typed, name: string): Html {
  if (name in TICKS) return html`“${labelOf(name)}”`;
  return html`“${labelOf(name)}: ${text(choiceWords(name, typed[name] ?? ''))}”`;
}
