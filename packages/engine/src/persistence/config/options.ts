import { InvalidValue, OperatorError } from '../../kernel/errors';
import { oneOf, wholeNumber } from '../../kernel/parsers';
import type { LogOptions } from './log';
import {
  inSchema,
  parseSqlAddress,
  parseStoreAddress,
  type SqlAddress,
  type StoreAddress,
} from './store-address';

export const MODES = ['state', 'events', 'dual'] as const;
export type Mode = (typeof MODES)[number];

/** docs/engine.md has the meaning and the default of each. */
export interface PersistenceOptions extends LogOptions {
  readonly mode?: Mode | 'auto';
  readonly databaseUrl: string;
  readonly databaseSchema?: string;
  readonly eventStoreUrl?: string;
  readonly eventStoreSchema?: string;
  readonly previousEventStoreUrl?: string;
  readonly streamPrefix?: string;
  readonly previousStreamPrefix?: string;
  readonly poolSize?: number;
  readonly storeTimeoutMs?: number;
  readonly startupTimeoutSeconds?: number;
  readonly idempotencyHours?: number;
  readonly changeDays?: number;
}

export type CheckedOptions = Required<Omit<PersistenceOptions, keyof LogOptions>>;
type Option = keyof CheckedOptions;

export interface Settings extends CheckedOptions {
  readonly database: SqlAddress;
  /** Absent for the embedded store: tables in the database. */
  readonly eventStore: StoreAddress | undefined;
  readonly previousEventStore: StoreAddress | 'lost' | undefined;
}

/**
 * Gives each option that is absent or blank its default, and takes numbers as text too. `refuse`
 * hears of every bad one. No message quotes a value, which may hold a password.
 */
export function checkOptions(
  given: Readonly<Partial<Record<Option, string | number>>>,
  refuse: (option: Option, message: string) => void,
): CheckedOptions {
  const text = (option: Option, check: (text: string) => unknown, fallback = ''): string => {
    const value = String(given[option] ?? '') || fallback;
    try {
      if (value || option === 'databaseUrl') check(value);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      refuse(option, error.message);
    }
    return value;
  };
  const number = (option: Option, fallback: number, min: number, max: number): number =>
    Number(text(option, wholeNumber(min, max), `${fallback}`));
  const schema = must(
    (value) => /^[a-z_][a-z\d_]{0,62}$/.test(value),
    'a name of lower-case letters, digits and underscores',
  );
  const prefix = must(
    (value) => /^[\w.]{0,40}$/.test(value),
    'up to 40 letters, digits, dots and underscores',
  );
  return {
    mode: text('mode', oneOf([...MODES, 'auto']), 'dual')
      .trim()
      .toLowerCase() as Mode,
    databaseUrl: text('databaseUrl', parseSqlAddress),
    databaseSchema: text('databaseSchema', schema),
    eventStoreUrl: text('eventStoreUrl', parseStoreAddress),
    eventStoreSchema: text('eventStoreSchema', schema),
    previousEventStoreUrl: text(
      'previousEventStoreUrl',
      (url) => isLost(url) || parseStoreAddress(url),
    ),
    streamPrefix: text('streamPrefix', prefix),
    previousStreamPrefix: text('previousStreamPrefix', (value) => value === '-' || prefix(value)),
    poolSize: number('poolSize', 10, 1, 1000),
    storeTimeoutMs: number('storeTimeoutMs', 4000, 50, 600_000),
    startupTimeoutSeconds: number('startupTimeoutSeconds', 30, 0, 86_400),
    idempotencyHours: number('idempotencyHours', 48, 24, 87_600),
    changeDays: number('changeDays', 30, 1, 3650),
  };
}

export function settingsOf(given: PersistenceOptions): Settings {
  const faults: string[] = [];
  const options = checkOptions(given, (option, message) => faults.push(`${option} ${message}`));
  if (faults.length > 0) throw new OperatorError(`Bad persistence options: ${faults.join('; ')}.`);
  const { databaseSchema, eventStoreSchema, previousEventStoreUrl: previous } = options;
  const store = (url: string): StoreAddress | undefined =>
    url ? inSchema(parseStoreAddress(url), eventStoreSchema || databaseSchema) : undefined;
  return {
    ...options,
    database: inSchema(parseSqlAddress(options.databaseUrl), databaseSchema),
    eventStore: store(options.eventStoreUrl),
    previousEventStore: isLost(previous) ? 'lost' : store(previous),
  };
}

const isLost = (url: string): boolean => url.toLowerCase() === 'lost';

function must(fits: (text: string) => boolean, description: string): (text: string) => void {
  return (text) => {
    if (!fits(text)) throw new InvalidValue(`must be ${description}`);
  };
}
