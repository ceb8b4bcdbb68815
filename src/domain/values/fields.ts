import { isDeepStrictEqual } from 'node:util';
import { inField, InvalidValue } from 'ordertrail/kernel';

export type Parser<Value> = (input: unknown) => Value;

type Nullable<Fields> = { [Name in keyof Fields]-?: null extends Fields[Name] ? Name : never };

/** A command's fields, each parsed already. Those that can be null can be left out. */
export type Input<Fields> = Omit<Fields, Nullable<Fields>[keyof Fields]> & Partial<Fields>;

/** As `map`, but a value that is refused is named by its place in the list. */
export function inEach<Entry, Value>(
  field: string,
  entries: readonly Entry[],
  convert: (entry: Entry) => Value,
): Value[] {
  return entries.map((entry, index) => inField(`${field}[${index}]`, () => convert(entry)));
}

export function parseBoolean(input: unknown): boolean {
  if (typeof input !== 'boolean') throw new InvalidValue('must be true or false');
  return input;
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
