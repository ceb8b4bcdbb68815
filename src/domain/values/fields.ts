import { isDeepStrictEqual } from 'node:util';
import { inField, InvalidValue } from '../../kernel';
import { isAbsent, requireString } from './text';

export type Parser<Value> = (input: unknown) => Value;
export type Parsers<Fields> = { readonly [Name in keyof Fields]-?: Parser<Fields[Name]> };

/** Fields as a caller sent them. */
export type Input<Fields> = { readonly [Name in keyof Fields]?: unknown };

/** Parses every field, and names the one that it refuses. */
export function parseFields<Fields>(
  input: Input<NoInfer<Fields>>,
  parsers: Parsers<Fields>,
): Fields {
  const fields = {} as Fields;
  for (const name in parsers) fields[name] = inField(name, () => parsers[name](input[name]));
  return fields;
}

/** As `parseFields`, but a field that was not sent stays out. */
export function parseGiven<Fields>(
  input: Input<NoInfer<Fields>>,
  parsers: Parsers<Fields>,
): Partial<Fields> {
  const fields: Partial<Fields> = {};
  for (const name in parsers) {
    if (input[name] !== undefined) fields[name] = inField(name, () => parsers[name](input[name]));
  }
  return fields;
}

export function orNull<Value>(parse: Parser<Value>): Parser<Value | null> {
  return (input) => (isAbsent(input) ? null : parse(input));
}

export function parseEach<Entry, Value>(
  field: string,
  entries: readonly Entry[],
  parse: (entry: Entry) => Value,
): Value[] {
  return entries.map((entry, index) => inField(`${field}[${index}]`, () => parse(entry)));
}

export function parseBoolean(input: unknown): boolean {
  if (typeof input !== 'boolean') throw new InvalidValue('must be true or false');
  return input;
}

/** One of a few words, in any letter case. */
export function oneOf<Word extends string>(words: readonly Word[]): Parser<Word> {
  return (input) => {
    const text = requireString(input).toLowerCase();
    const word = words.find((candidate) => candidate === text);
    if (!word) throw new InvalidValue(`must be one of ${words.join(', ')}`);
    return word;
  };
}

/** Those of the `wanted` fields that are not so already; nothing if none is left. */
export function changesTo<Fields extends object>(
  present: Fields,
  wanted: Partial<Fields>,
): Partial<Fields> | undefined {
  const changed = Object.entries(wanted).filter(
    ([name, value]) => !isDeepStrictEqual(value, present[name as keyof Fields]),
  );
  return changed.length > 0 ? (Object.fromEntries(changed) as Partial<Fields>) : undefined;
}
