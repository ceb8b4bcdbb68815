import { randomInt } from 'node:crypto';
import { InvalidValue, nameBasedIds, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';

export const TrackingNumber = z.string().brand<'TrackingNumber'>();
export type TrackingNumber = TypeOf<typeof TrackingNumber>;

export const MAX_TRACKING_NUMBER_LENGTH = 64;

/** Part of the stored format: every order's id is derived from it. */
const idFor = nameBasedIds('6f1d3c0e-8a57-4b92-b3a4-52c7e09d41f6');

/** Crockford's base 32, which leaves out I, L, O and U as too easily taken for others. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const GENERATED = new RegExp(`^[${ALPHABET}]{4}(-[${ALPHABET}]{4}){3}$`);

export function parseTrackingNumber(input: unknown): TrackingNumber {
  const compact = requireString(input).replace(/\s/g, '');
  if (compact.length > MAX_TRACKING_NUMBER_LENGTH || !/^[A-Za-z0-9-]+$/.test(compact)) {
    throw new InvalidValue(
      `must be letters (A to Z), digits and hyphens, ${MAX_TRACKING_NUMBER_LENGTH} at most`,
    );
  }
  return compact.toUpperCase() as TrackingNumber;
}

/** A number as a customer types or pastes it: perhaps after a #, or with a mailer's dashes. */
export function parseTypedNumber(input: unknown): TrackingNumber {
  return parseTrackingNumber(
    requireString(input)
      .replace(/^#(?=.)/, '')
      .replace(/\p{Dash}/gu, '-'),
  );
}

/** The generated number that this would be with its hyphens in their places, if it is another. */
export function asGenerated(typed: TrackingNumber): TrackingNumber | undefined {
  const symbols = typed.replaceAll('-', '');
  if (symbols.length !== 16 || ![...symbols].every((s) => ALPHABET.includes(s))) return undefined;
  const generated = symbols.replace(/(.{4})(?=.)/g, '$1-') as TrackingNumber;
  return generated === typed ? undefined : generated;
}

/** 80 random bits in four groups, such as 7K2M-9QXD-4HT0-BW6R. */
export function generateTrackingNumber(): TrackingNumber {
  const symbol = (): string => ALPHABET.charAt(randomInt(ALPHABET.length));
  const group = (): string => symbol() + symbol() + symbol() + symbol();
  const number = `${group()}-${group()}-${group()}-${group()}` as TrackingNumber;
  return looksGenerated(number) ? number : generateTrackingNumber();
}

/**
 * Orders from release 0.3 do not say whether the shop chose their number, so its look must tell.
 * Two groups of digits alone, as in ACME-2026-0000-0001, are taken for a counter.
 */
export function looksGenerated(number: TrackingNumber): boolean {
  return GENERATED.test(number) && number.split('-').filter((g) => /^\d+$/.test(g)).length < 2;
}

/** Whether the shop chose the order's number, so that a stranger may reach it by counting. */
export function isGuessable(order: {
  readonly trackingNumber: TrackingNumber;
  readonly isNumberChosen?: boolean;
}): boolean {
  return order.isNumberChosen === true || !looksGenerated(order.trackingNumber);
}

/** Whether each hyphen that was typed could be one of the number's own. 123-45 is not 12-345. */
export function hyphensFit(typed: TrackingNumber, number: TrackingNumber): boolean {
  const placesIn = (text: string): number[] =>
    Array.from(text.replace(/^-+|-+$/g, '').matchAll(/-/g), ({ index }, before) => index - before);
  const own = placesIn(number);
  return (
    own.length === 0 || looksGenerated(number) || placesIn(typed).every((n) => own.includes(n))
  );
}

/** One number has one id, so the id's uniqueness in any store is the number's uniqueness too. */
export function orderIdFor(trackingNumber: TrackingNumber): string {
  return idFor(trackingNumber);
}
