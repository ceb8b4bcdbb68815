import { InvalidValue, oneOf, OperatorError, wholeNumber } from 'ordertrail/kernel';
import { type CheckedOptions, checkOptions } from 'ordertrail/persistence';
import { type ApiKey, isLoopback } from '../../application/access';
import type { ProviderSettings } from '../../application/ports/identity-provider';
import { type Currency, parseCurrency } from '../../domain/values/currency';
import { parseText } from '../../domain/values/text';
import { parseWebAddress } from '../../domain/values/web-address';
import type { Environment } from './env-file';
import { readProvider } from './provider-settings';
import {
  addressRanges,
  apiKeys,
  matching,
  origins,
  type Parser,
  timeZone,
} from './setting-parsers';
import { VARIABLES } from './vocabulary';
import { readWebhooks, type Webhook } from './webhook-settings';

export const SETTINGS = Symbol('Settings');

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

export interface Settings {
  readonly persistence: CheckedOptions;
  readonly webhooks: readonly Webhook[];
  readonly host: string;
  readonly port: number;
  readonly apiKeys: readonly ApiKey[];
  readonly provider: ProviderSettings | undefined;
  readonly corsOrigins: readonly string[];
  readonly trustedProxies: readonly string[];
  readonly trackingRateLimit: number;
  readonly trackingDetails: 'guarded' | 'open';
  readonly maxInFlight: number;
  readonly maxWaiting: number;
  readonly defaultCurrency: Currency;
  readonly shop: {
    readonly name: string | undefined;
    readonly url: string | undefined;
    readonly timeZone: string;
  };
  readonly logLevel: (typeof LOG_LEVELS)[number];
  /** The `OTEL_…` variables, which OpenTelemetry's SDK reads in its own way. */
  readonly openTelemetry: Readonly<Record<string, string>>;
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
  const options = Object.fromEntries(
    Object.entries(VARIABLES).map(([option, name]) => [option, unquoted(environment[name] ?? '')]),
  );
  options.databaseUrl ||= 'sqlite:./data/orders.db';
  const given = Object.keys(environment).filter((name) => unquoted(environment[name] ?? ''));

  const settings: Settings = {
    persistence: checkOptions(options, (option, why) => faults.push(`${VARIABLES[option]} ${why}`)),
    webhooks: readWebhooks(given, read, faults),
    host: read('HOST', '127.0.0.1', matching(/^[\w.:-]+$/, 'a host name or an IP address')),
    port: read('PORT', '3000', wholeNumber(0, 65_535)),
    apiKeys: read('API_KEYS', '', apiKeys),
    provider: readProvider(given, read, faults),
    corsOrigins: read('CORS_ORIGINS', '', origins),
    trustedProxies: read('TRUSTED_PROXIES', '', addressRanges),
    trackingRateLimit: read('TRACKING_RATE_LIMIT', '120', wholeNumber(0, 1_000_000)),
    trackingDetails: read('TRACKING_DETAILS', 'guarded', oneOf(['guarded', 'open'] as const)),
    maxInFlight: read('MAX_IN_FLIGHT', '512', wholeNumber(1, 1_000_000)),
    maxWaiting: read('MAX_WAITING', '256', wholeNumber(1, 1_000_000)),
    defaultCurrency: read('DEFAULT_CURRENCY', 'USD', parseCurrency),
    shop: {
      name: read('SHOP_NAME', '', (text) => (text ? parseText(text) : undefined)),
      url: read('SHOP_URL', '', (text) => (text ? parseWebAddress(text) : undefined)),
      timeZone: read('SHOP_TIME_ZONE', 'UTC', timeZone),
    },
    logLevel: read('LOG_LEVEL', 'info', oneOf(LOG_LEVELS)),
    openTelemetry: Object.fromEntries(
      given
        .filter((name) => name.startsWith('OTEL_'))
        .map((name) => [name, read(name, '', String)]),
    ),
  };

  const hasKeys = settings.apiKeys.length > 0 || faults.some((f) => f.startsWith('API_KEYS'));
  if (!hasKeys && !given.includes('OIDC_ISSUER') && !isLoopback(settings.host)) {
    faults.push('HOST must be a loopback address unless API_KEYS is set, or OIDC_ISSUER');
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
