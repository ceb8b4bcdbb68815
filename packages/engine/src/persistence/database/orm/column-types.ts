import type { EntityMetadata, ValueTransformer } from 'typeorm';
import { DamagedJson } from '../errors';

export type ColumnMetadata = EntityMetadata['columns'][number];

/** The types that an entity can name for every engine. Any other is left as it is declared. */
export const PORTABLE_TYPES = [
  'uuid',
  /** Short ASCII that the service made or checked, compared byte by byte. */
  'varchar',
  /** A caller's text, of a limited length. */
  'nvarchar',
  'text',
  'json',
  'int',
  'bigint',
  'boolean',
  /** In the entity it is UTC text with milliseconds, as everywhere else in the service. */
  'timestamptz',
] as const;

/** What each becomes on one engine. The declared length is kept unless another is given. */
export type ColumnTypes = Record<
  (typeof PORTABLE_TYPES)[number],
  Pick<ColumnMetadata, 'type'> &
    Partial<Pick<ColumnMetadata, 'length' | 'precision' | 'collation'>> & {
      transformer?: ValueTransformer;
    }
>;

/** What a bare `@Column()` means. */
const INFERRED_TYPES = new Map<unknown, keyof ColumnTypes>([
  [String, 'text'],
  [Number, 'int'],
  [Boolean, 'boolean'],
]);

export function portableTypeOf(declared: unknown): keyof ColumnTypes | undefined {
  return INFERRED_TYPES.get(declared) ?? PORTABLE_TYPES.find((type) => type === declared);
}

export const TIME_TEXT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** A transformer that passes null by. */
export function converting<Value, Stored>(
  from: (stored: Stored) => Value,
  to?: (value: Value) => Stored,
): ValueTransformer {
  return {
    from: (stored?: Stored | null) =>
      stored === null || stored === undefined ? stored : from(stored),
    to: (value?: Value | null) =>
      value === null || value === undefined || !to ? value : to(value),
  };
}

export const jsonAsText = converting<unknown, string>((text) => {
  try {
    return JSON.parse(text) as unknown;
  } catch {
    // The parser's message would quote the text.
    throw new DamagedJson('A stored value is not JSON.');
  }
}, JSON.stringify);

/** The value of JSON in a raw row. Some drivers parse it, and some hand it on as text. */
export function parsedJson<Value>(json: unknown): Value {
  return (typeof json === 'string' ? JSON.parse(json) : json) as Value;
}
