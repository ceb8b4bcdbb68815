import { type ApiKey, isLoopback } from '../../application/access';
import { InvalidValue, OperatorError } from '../../kernel';
import { type Currency, parseCurrency } from '../../domain/values/currency';
import { parseText } from '../../domain/values/text';
import { parseWebAddress } from '../../domain/values/web-address';
import type { Environment } from './env-file';
import {
  addressRanges,
  apiKeys,
  matching,
  oneOf,
  origins,
  type Parser,
  timeZone,
  wholeNumber,
} from './setting-parsers';
import {
  inSchema,
  parseSqlAddress,
  parseStoreAddress,
  type SqlAddress,
  type StoreAddress,
} from './store-address';
import { readWebhooks, type Webhook } from './webhook-settings';

export const MODES = ['state', 'events', 'dual'] as const;
export type Mode = (typeof MODES)[number];

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

export interface Settings {
  /** `auto` is whichever the database records. */
  readonly mode: Mode | 'auto';
  readonly database: SqlAddress;
  /** Absent for the embedded store: tables in the database. */
  readonly eventStore: StoreAddress | undefined;
  readonly previousEventStore: StoreAddress | 'lost' | undefined;
  readonly streamPrefix: string;
  /** Absent unless the prefix is changing. Empty if the old streams have none. */
  readonly previousStreamPrefix: string | undefined;
  readonly poolSize: number;
  readonly storeTimeoutMs: number;
  readonly startupTimeoutSeconds: number;
  readonly idempotencyHours: number;
  readonly changeDays: number;
  readonly webhooks: readonly Webhook[];
  readonly host: string;
  readonly port: number;
  readonly apiKeys: readonly ApiKey[];
  readonly corsOrigins: readonly string[];
  readonly trustedProxies: readonly string[];
  readonly trackingRateLimit: number;
  readonly maxInFlight: number;
  readonly maxWaiting: number;
  readonly defaultCurrency: Currency;
  readonly shop: {
    readonly name: string | undefined;
    readonly url: string | undefined;
    readonly timeZone: string;
  };
  readonly logLevel: (typeof LOG_LEVELS)[number];
}

/** A blank setting takes its default. Every bad one is named, and none is quoted. */
export function readSettings(environment: Environment): Settings {
  const faults: string[] = [];
  const read = <Value>(name: string, fallback: string, parse: Parser<Value>): Value => {
    try {
      return parse(unquoted(environment[name] ?? '') || fallback);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      faults.push(`${name} ${error.message}`);
      return parse(fallback);
    }
  };
  const schemaName = matching(
    /^([a-z_][a-z\d_]{0,62})?$/,
    'a name of lower-case letters, digits and underscores',
  );
  const schema = read('DATABASE_SCHEMA', '', schemaName);
  const eventStoreSchema = read('EVENT_STORE_SCHEMA', schema, schemaName);
  const store = (text: string): StoreAddress | undefined =>
    text ? inSchema(parseStoreAddress(text), eventStoreSchema) : undefined;
  const prefix = matching(/^[\w.]{0,40}$/, 'up to 40 letters, digits, dots and underscores');
  const given = Object.keys(environment).filter((name) => unquoted(environment[name] ?? ''));

  const settings: Settings = {
    mode: read('PERSISTENCE', 'dual', oneOf([...MODES, 'auto'])),
    database: inSchema(read('DATABASE_URL', 'sqlite:./data/orders.db', parseSqlAddress), schema),
    eventStore: read('EVENT_STORE_URL', '', store),
    previousEventStore: read('PREVIOUS_EVENT_STORE_URL', '', (text) =>
      text.toLowerCase() === 'lost' ? 'lost' : store(text),
    ),
    streamPrefix: read('EVENT_STREAM_PREFIX', '', prefix),
    previousStreamPrefix: read('PREVIOUS_EVENT_STREAM_PREFIX', '', (text) =>
      text === '-' ? '' : prefix(text) || undefined,
    ),
    poolSize: read('DATABASE_POOL_SIZE', '10', wholeNumber(1, 1000)),
    storeTimeoutMs: read('STORE_TIMEOUT_MS', '4000', wholeNumber(50, 600_000)),
    startupTimeoutSeconds: read('STARTUP_TIMEOUT_SECONDS', '30', wholeNumber(0, 86_400)),
    idempotencyHours: read('IDEMPOTENCY_KEY_HOURS', '48', wholeNumber(24, 87_600)),
    changeDays: read('CHANGE_DAYS', '30', wholeNumber(1, 3650)),
    webhooks: readWebhooks(given, read, faults),
    host: read('HOST', '127.0.0.1', matching(/^[\w.:-]+$/, 'a host name or an IP address')),
    port: read('PORT', '3000', wholeNumber(0, 65_535)),
    apiKeys: read('API_KEYS', '', apiKeys),
    corsOrigins: read('CORS_ORIGINS', '', origins),
    trustedProxies: read('TRUSTED_PROXIES', '', addressRanges),
    trackingRateLimit: read('TRACKING_RATE_LIMIT', '120', wholeNumber(0, 1_000_000)),
    maxInFlight: read('MAX_IN_FLIGHT', '512', wholeNumber(1, 1_000_000)),
    maxWaiting: read('MAX_WAITING', '256', wholeNumber(1, 1_000_000)),
    defaultCurrency: read('DEFAULT_CURRENCY', 'USD', parseCurrency),
    shop: {
      name: read('SHOP_NAME', '', (text) => (text ? parseText(text) : undefined)),
      url: read('SHOP_URL', '', (text) => (text ? parseWebAddress(text) : undefined)),
      timeZone: read('SHOP_TIME_ZONE', 'UTC', timeZone),
    },
    logLevel: read('LOG_LEVEL', 'info', oneOf(LOG_LEVELS)),
  };

  const hasKeys = settings.apiKeys.length > 0 || faults.some((f) => f.startsWith('API_KEYS'));
  if (!hasKeys && !isLoopback(settings.host)) {
    faults.push('HOST must be a loopback address unless API_KEYS is set');
  }
  if (faults.length > 0) throw new OperatorError(`Bad settings: ${faults.join('; ')}.`);
  return settings;
}

/** `docker run --env-file` and cmd.exe pass quotes on as part of the value. */
function unquoted(text: string): string {
  return text
    .trim()
    .replace(/^(["'])(.*)\1$/s, '$2')
    .trim();
}
