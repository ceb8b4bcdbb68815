import { createHash } from 'node:crypto';
import type { OrderState } from '../../domain/order/order-state';
import { compact, fold, LETTERS } from './folding';
import { keysOfName } from './names';
import { type Phone, phonesIn } from './phones';

// Terms are stored. A change to what they are made of needs a new `revision` of the
// projection `SEARCH_TERMS`.

/** A term begins with its kind, so that a postcode in a link is taken for no parcel's number. */
const KINDS = {
  trackingNumber: 't',
  parcel: 's',
  /** A reference, a customer id or a postcode. */
  code: 'c',
  email: 'e',
  phone: 'p',
  name: 'n',
};
export type TermKind = keyof typeof KINDS;

export const MAX_TERM_LENGTH = 100;

const NOT_OF_AN_EMAIL = new RegExp(`[^${LETTERS}@._+]`, 'gu');
const AS_GENERATED = /^[^-ILOU]{4}(?:-[^-ILOU]{4}){3}$/;

/** In ASCII, which every engine compares alike. */
export function term(kind: TermKind, key: string): string {
  const ascii = key.replace(/[^ -~]/g, (unit) => `%${unit.charCodeAt(0).toString(16)}`);
  const whole = `${KINDS[kind]}:${ascii}`;
  if (whole.length <= MAX_TERM_LENGTH) return whole;
  return `${whole.slice(0, 64)}#${createHash('sha256').update(whole).digest('hex').slice(0, 32)}`;
}

export function termsFor(kind: TermKind, keys: readonly string[]): string[] {
  return keys.filter((key) => key !== '').map((key) => term(kind, key));
}

/** Dots stay, as they tell one person's address from another's. */
export function emailTermKey(folded: string): string {
  return folded.replace(NOT_OF_AN_EMAIL, '').replace(/^[._+]+|(?<![._+])[._+]+$/g, '');
}

export function linkKey(folded: string): string {
  return compact(folded.replace(/^\W*(?:https?:\/\/)?(?:www\.)?|[?&]utm_[^&#]*/g, ''));
}

/** What an order's terms are made of. While this stays the same, so do they. */
export function searchedFields(order: OrderState): SearchedFields {
  const codes: (string | null)[] = [order.reference, order.customerId];
  const phones: (string | null)[] = [order.phone];
  const names: (string | null)[] = [];
  for (const { reference } of order.transactions) codes.push(reference);
  for (const address of [order.shippingAddress, order.billingAddress]) {
    if (!address) continue;
    const { postcode, country } = address;
    codes.push(postcode);
    // Few Americans know the last four digits of theirs.
    if (country === 'US') codes.push(postcode?.match(/^\d{5}(?=\D?\d{4}$)/)?.[0] ?? null);
    phones.push(address.phone);
    names.push(address.name, address.company);
  }
  return {
    trackingNumber: order.trackingNumber,
    parcels: order.shipments.map(({ carrierTrackingNumber: number, trackingUrl: link }) => ({
      number,
      link,
    })),
    codes: given(codes),
    emails: given([order.email]),
    phones: given(phones),
    names: given(names),
  };
}

interface SearchedFields {
  readonly trackingNumber: string;
  readonly parcels: readonly { readonly number: string | null; readonly link: string | null }[];
  readonly codes: readonly string[];
  readonly emails: readonly string[];
  readonly phones: readonly string[];
  readonly names: readonly string[];
}

/** All that the order is found by, except for its id. */
export function termsOf(fields: SearchedFields): Set<string> {
  const { trackingNumber } = fields;
  const terms = new Set<string>();
  const add = (kind: TermKind, keys: readonly string[]): void => {
    for (const key of keys) if (key !== '') terms.add(term(kind, key));
  };
  // The id of any other number follows from its letters and digits.
  if (trackingNumber.includes('-') && !AS_GENERATED.test(trackingNumber))
    add('trackingNumber', [codeKey(trackingNumber)]);
  for (const parcel of fields.parcels) add('parcel', parcelKeys(parcel));
  for (const code of fields.codes) add('code', [codeKey(code)]);
  for (const email of fields.emails) add('email', [emailTermKey(fold(email))]);
  for (const { national } of phonesOf(fields)) add('phone', [national]);
  for (const name of new Set(fields.names)) add('name', keysOfName(name));
  return terms;
}

export function phonesOf({ phones }: SearchedFields): Phone[] {
  return phones.flatMap((phone) => phonesIn(fold(phone)));
}

/** The parts of a link that may be a parcel's number. Shorter ones are postcodes and versions. */
export function numbersInLink(folded: string): string[] {
  return folded
    .replace(/^[^/]*\/\/[^/?#]*/, '')
    .split(/[/?#&=,;:|!]|\.(?=[a-z])/)
    .map(compact)
    .filter((part) => part.length >= 8 && /\d/.test(part));
}

/** A link is a key of its own only if it does not lead to the number. */
function parcelKeys({ number, link }: SearchedFields['parcels'][number]): string[] {
  const key = codeKey(number ?? '');
  const folded = fold(link ?? '');
  return numbersInLink(folded).includes(key) ? [key] : [key, linkKey(folded)];
}

function codeKey(text: string): string {
  return compact(fold(text));
}

function given(values: readonly (string | null)[]): string[] {
  return values.filter((value) => typeof value === 'string');
}
