import { createHash } from 'node:crypto';
import type { OrderState } from '../../domain/order/order-state';
import { compact, fold, LETTERS } from './folding';
import { keysOfName } from './names';
import { type Phone, phonesIn } from './phones';

// Terms are stored. A change to what they are made of needs a migration that puts every order in
// `unindexed_orders`.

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
  const addresses = given([order.shippingAddress, order.billingAddress]);
  return {
    trackingNumber: order.trackingNumber,
    parcels: order.shipments.map(({ carrierTrackingNumber: number, trackingUrl: link }) => ({
      number,
      link,
    })),
    codes: given([
      order.reference,
      order.customerId,
      ...order.transactions.map(({ reference }) => reference),
      ...addresses.flatMap(({ postcode, country }) => [
        postcode,
        // Few Americans know the last four digits of theirs.
        country === 'US' ? postcode?.match(/^\d{5}(?=\D?\d{4}$)/)?.[0] : null,
      ]),
    ]),
    emails: given([order.email]),
    phones: given([order.phone, ...addresses.map(({ phone }) => phone)]),
    names: given(addresses.flatMap(({ name, company }) => [name, company])),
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
  const { trackingNumber, parcels, codes, emails, names } = fields;
  // The id of any other number follows from its letters and digits.
  const needsTerm = trackingNumber.includes('-') && !AS_GENERATED.test(trackingNumber);
  return new Set([
    ...termsFor('trackingNumber', needsTerm ? [codeKey(trackingNumber)] : []),
    ...termsFor('parcel', parcels.flatMap(parcelKeys)),
    ...termsFor('code', codes.map(codeKey)),
    ...termsFor(
      'email',
      emails.map((email) => emailTermKey(fold(email))),
    ),
    ...phonesOf(fields).map(({ national }) => term('phone', national)),
    ...termsFor('name', names.flatMap(keysOfName)),
  ]);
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

function given<Value>(values: readonly (Value | null | undefined)[]): Value[] {
  return [...new Set(values)].filter((value) => value !== null && value !== undefined);
}
