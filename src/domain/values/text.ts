import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';

/** Branded, so that a plain string cannot be passed off as one that has been parsed. */
export const Text = z.string().brand<'Text'>();
export type Text = TypeOf<typeof Text>;

// In UTF-16 units, which is how SQL Server measures its columns.
export const MAX_TEXT_LENGTH = 200;
export const MAX_LONG_TEXT_LENGTH = 1000;

// PostgreSQL cannot hold NUL, and the others take six bytes each in JSON. Tabs and line ends pass.
// eslint-disable-next-line no-control-regex
const CONTROL_CHARACTER = /[\u0000-\u0008\u000b\u000c\u000e-\u001f]/;

export function isAbsent(input: unknown): boolean {
  return input === undefined || input === null || (typeof input === 'string' && !input.trim());
}

export function parseText(input: unknown, maxLength = MAX_TEXT_LENGTH): Text {
  const text = requireString(input);
  if (text.length > maxLength) {
    throw new InvalidValue(`must be at most ${maxLength} characters (an emoji counts as 2)`);
  }
  if (CONTROL_CHARACTER.test(text)) {
    throw new InvalidValue('must not contain control characters other than tabs and line ends');
  }
  if (!text.isWellFormed()) {
    throw new InvalidValue('must be valid Unicode, but holds half of a surrogate pair');
  }
  return text as Text;
}

export function parseLongText(input: unknown): Text {
  return parseText(input, MAX_LONG_TEXT_LENGTH);
}
