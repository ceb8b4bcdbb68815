import { InvalidValue, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { isAbsent, parseLongText, parseText, Text } from './text';

export const MAX_METADATA_PAIRS = 50;

/** Pairs rather than an object, so that no key, not even `__proto__`, means anything to the code. */
export const Metadata = z.array(z.tuple([Text, Text]));
export type Metadata = TypeOf<typeof Metadata>;

export function parseMetadata(input: unknown): Metadata {
  if (typeof input !== 'object' || Array.isArray(input))
    throw new InvalidValue('must be an object');
  const entries = Object.entries(input as object);
  if (entries.length > MAX_METADATA_PAIRS) {
    throw new InvalidValue(`must have at most ${MAX_METADATA_PAIRS} pairs`);
  }
  const pairs = entries.map(([name, value]) => {
    const key = parsePart('a key', () => parseText(name));
    return [key, parsePart(`a value under "${key}"`, () => parseValue(value))] as const;
  });
  if (new Map(pairs).size < pairs.length) {
    throw new InvalidValue('has two keys that differ only in the spaces around them');
  }
  return pairs;
}

function parseValue(input: unknown): Text {
  if (typeof input !== 'string') throw new InvalidValue('must be a string');
  return isAbsent(input) ? ('' as Text) : parseLongText(input);
}

function parsePart(part: string, parse: () => Text): Text {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new InvalidValue(`has ${part} that ${error.message}`);
  }
}
