import { randomInt } from 'node:crypto';
import { z } from 'zod';
import { InvalidValue, nameBasedIds, requireString, type TypeOf } from '../../kernel';

export const TrackingNumber = z.string().brand<'TrackingNumber'>();
export type TrackingNumber = TypeOf<typeof TrackingNumber>;

export const MAX_TRACKING_NUMBER_LENGTH = 64;

/** Part of the stored format: every order's id is derived from it. */
const idFor = nameBasedIds('6f1d3c0e-8a57-4b92-b3a4-52c7e09d41f6');

/** Crockford's base 32, which leaves out I, L, O and U as too easily taken for others. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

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
  return `${group()}-${group()}-${group()}-${group()}` as TrackingNumber;
}

/** One number has one id, so the id's uniqueness in any store is the number's uniqueness too. */
export function orderIdFor(trackingNumber: TrackingNumber): string {
  return idFor(trackingNumber);
}
