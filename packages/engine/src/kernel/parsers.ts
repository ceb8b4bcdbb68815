import { InvalidValue } from './errors';

/** The trimmed content of a required string. */
export function requireString(input: unknown): string {
  const given = input ?? '';
  if (typeof given !== 'string') throw new InvalidValue('must be a string');
  const text = given.trim();
  if (!text) throw new InvalidValue('is required');
  return text;
}

/** Reads one of a few lower-case words, given in any letter case. */
export function oneOf<const Word extends string>(words: readonly Word[]): (input: unknown) => Word {
  return (input) => {
    const text = requireString(input).toLowerCase();
    const word = words.find((candidate) => candidate === text);
    if (!word) throw new InvalidValue(`must be one of ${words.join(', ')}`);
    return word;
  };
}

/** Reads a number that is given as text, as in a setting or a query. */
export function wholeNumber(min: number, max: number): (input: unknown) => number {
  return (input) => {
    const text = requireString(input);
    if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max) {
      throw new InvalidValue(`must be a whole number from ${min} to ${max}`);
    }
    return Number(text);
  };
}
