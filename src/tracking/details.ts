import { randomUUID } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { compact, fold } from '../application/search/folding';
import type { Shipment } from '../domain/order/fulfilment/shipment';
import type { OrderState } from '../domain/order/order-state';
import { isGuessable } from '../domain/order/tracking-number';
import { emailKey } from '../domain/values/email';
import { HOUR_MS } from '../domain/values/instant';
import { GuessLimit } from '../http/access/guess-limit';
import type { Problem } from '../http/problem';

const GUESSES_AN_HOUR = 10;

export interface DetailsSettings {
  readonly trackingDetails: 'guarded' | 'open';
  readonly trackingRateLimit: number;
}

/** Why a look-up does not show the details. A `Problem` says that the order's guesses are used up. */
export type Withheld = 'unasked' | 'wrong' | Problem;

/**
 * Decides who sees a parcel's details: the carrier's number and link, and the scans' texts and places.
 * Anyone can count through numbers that a shop chose, so those take the postcode or e-mail address too.
 */
export class DetailsGate {
  readonly #wrong: GuessLimit | undefined;

  constructor(private readonly settings: DetailsSettings) {
    const most = Math.min(settings.trackingRateLimit, GUESSES_AN_HOUR);
    const refusal = 'Too many wrong postcodes or e-mail addresses have been tried for this order.';
    this.#wrong = most > 0 ? new GuessLimit(most, HOUR_MS, refusal) : undefined;
  }

  withholds(order: OrderState, { role, query }: FastifyRequest): Withheld | undefined {
    const isOpen = role || this.settings.trackingDetails === 'open' || !isGuessable(order);
    if (isOpen || !order.shipments.some(hasDetails)) return undefined;
    const { postcode, email } = proofIn(query);
    if (!postcode && !email) return 'unasked';
    // The right value is refused too, or the guessing could simply go on.
    const refusal = this.#wrong?.refusalOf(order.trackingNumber);
    if (refusal) return refusal;
    if (isPostcodeOf(order, postcode) || isEmailOf(order, email)) return undefined;
    this.#wrong?.count(order.trackingNumber, randomUUID());
    return 'wrong';
  }
}

/** A parameter that is repeated would be several guesses, and counts as absent. */
export function proofIn(query: unknown): { postcode?: string; email?: string } {
  const given = Object.entries(query as object).filter(
    ([name, value]) => /^(postcode|email)$/.test(name) && typeof value === 'string' && value.trim(),
  );
  return Object.fromEntries(given);
}

export function canBeProved(order: OrderState): boolean {
  return order.email !== null || postcodesOf(order).length > 0;
}

function hasDetails({ carrierTrackingNumber, trackingUrl, checkpoints }: Shipment): boolean {
  const texts = checkpoints.flatMap(({ description, location }) => [description, location]);
  return [carrierTrackingNumber, trackingUrl, ...texts].some(Boolean);
}

function isPostcodeOf(order: OrderState, typed = ''): boolean {
  return postcodesOf(order).includes(postcodeKey(typed));
}

function postcodesOf({ shippingAddress, billingAddress }: OrderState): string[] {
  const keys = [shippingAddress, billingAddress].map((one) => postcodeKey(one?.postcode ?? ''));
  return keys.filter(Boolean);
}

/** Few Americans know the four digits that can follow their ZIP code. */
function postcodeKey(text: string): string {
  return compact(fold(text).replace(/^(\d{5})-\d{4}$/, '$1'));
}

/** A "+" that was not escaped in a link arrives as a space. */
function isEmailOf({ email }: OrderState, typed = ''): boolean {
  return email !== null && emailKey(email) === emailKey(typed.trim().replaceAll(' ', '+'));
}
