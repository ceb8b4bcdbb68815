import type { CheckedOptions, Vocabulary } from 'ordertrail/persistence';

/** The engine's options, and the variable for each. */
export const VARIABLES: Readonly<Record<keyof CheckedOptions, string>> = {
  mode: 'PERSISTENCE',
  databaseUrl: 'DATABASE_URL',
  databaseSchema: 'DATABASE_SCHEMA',
  eventStoreUrl: 'EVENT_STORE_URL',
  eventStoreSchema: 'EVENT_STORE_SCHEMA',
  previousEventStoreUrl: 'PREVIOUS_EVENT_STORE_URL',
  streamPrefix: 'EVENT_STREAM_PREFIX',
  previousStreamPrefix: 'PREVIOUS_EVENT_STREAM_PREFIX',
  poolSize: 'DATABASE_POOL_SIZE',
  storeTimeoutMs: 'STORE_TIMEOUT_MS',
  startupTimeoutSeconds: 'STARTUP_TIMEOUT_SECONDS',
  idempotencyHours: 'IDEMPOTENCY_KEY_HOURS',
  changeDays: 'CHANGE_DAYS',
};

/** Makes the engine's messages name the service's variables, and its `ordertrail` commands. */
export const VOCABULARY: Vocabulary = {
  option: (name, value) => `${VARIABLES[name]}${value === undefined ? '' : `=${value}`}`,
  command(method, argument = {}) {
    const { ids = [], ...flags } = typeof argument === 'string' ? { ids: [argument] } : argument;
    const words = Object.entries(flags).map(([name, value]) =>
      value === true ? `--${name}` : `--${name} ${value}`,
    );
    return `\`${['ordertrail', method, ...words, ...ids].join(' ')}\``;
  },
};
