import { InvalidValue } from 'ordertrail/kernel';
import { parseText, type Text } from './text';

export const MAX_EMAIL_LENGTH = 254;

/** Lenient: the shop has taken the order already, and nothing is ever sent to the address. */
export function parseEmail(input: unknown): Text {
  const email = parseText(input, MAX_EMAIL_LENGTH);
  if (!/^\S+@\S+$/.test(email)) {
    throw new InvalidValue('must be an e-mail address, such as ada@example.com');
  }
  return email;
}

/**
 * The same for addresses that differ only in letter case, in any script. Lower-casing alone would
 * keep ß from SS, and i from the Turkish İ. Keys are stored, and up to three times as long.
 */
export function emailKey(email: string): string {
  return email.toLowerCase().toUpperCase().toLowerCase().replaceAll('i\u0307', 'i').normalize();
}
