import { hash, randomInt } from 'node:crypto';
import { parse } from 'uuid';
import { z } from 'zod';
import { InvalidValue, type TypeOf } from '../../kernel';
import { requireString } from '../values/text';

export const TrackingNumber = z.string().brand<'TrackingNumber'>();
export type TrackingNumber = TypeOf<typeof TrackingNumber>;

export const MAX_TRACKING_NUMBER_LENGTH = 64;

/** Part of the stored format: every order's id is derived from it. */
const ORDER_ID_NAMESPACE = parse('6f1d3c0e-8a57-4b92-b3a4-52c7e09d41f6');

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

/**
 * One number has one id, so the id's uniqueness in any store is the number's uniqueness too. It is a
 * UUID of version 5. The library's own takes a hash object each time, and a twentieth of a creation.
 */
export function orderIdFor(trackingNumber: TrackingNumber): string {
  const digest = hash('sha1', Buffer.concat([ORDER_ID_NAMESPACE, Buffer.from(trackingNumber)]));
  const variant = (8 | (parseInt(digest.charAt(16), 16) & 3)).toString(16);
  const part = (from: number, to: number): string => digest.slice(from, to);
  return [part(0, 8), part(8, 12), `5${part(13, 16)}`, variant + part(17, 20), part(20, 32)].join(
    '-',
  );
}
