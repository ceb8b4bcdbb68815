import { parseArgs } from 'node:util';
import { OperatorError, StoreUnavailable } from 'ordertrail/kernel';
import { VERSION } from '../application/version';
import { readEnvFile } from '../infrastructure/config/env-file';
import { readSettings } from '../infrastructure/config/settings';
import { createLogger } from '../infrastructure/logging/logger';
import { type Command, Misuse } from './command';
import { erase } from './erase';
import { migrate, rebuild, switchMode } from './maintenance';
import { resolve } from './resolve';
import { status } from './status';
import { exportAll, importFile } from './transfer';
import { verify } from './verify';
import { webhooks } from './webhooks';

const HELP = `Usage: ordertrail [command] [options]

Commands:
  serve     Migrate, switch modes if the settings have changed, and serve (the default)
  migrate   Bring the schema up to date, and nothing else
  status    Show the mode, the stores, the backlog and the running instances
  switch MODE
            Change the mode while instances with PERSISTENCE=auto serve
  verify    Replay every stream and compare it with the rows
            Exits with 0 if they agree, 1 if they differ, 2 if it cannot tell
  rebuild   Write the rows again from the streams
  resolve [ID…]
            Show orders whose rows and stream have diverged
  erase     Erase the personal data of delivered, cancelled and deleted orders
            With no option it only finishes earlier erasures, and vacuums SQLite
            Exits with 1 while an erasure is unfinished
  export    Write every order, with its history and keys, to standard output
            With --customer or --email: that person's orders as the API shows them, one a line
  import FILE
            Load an export into empty stores
  import-orders FILE
            Bring in old orders from another system, beside running instances
            Exits with 1 if any is refused. Running it again stores none twice
  webhooks [test NAME | resend NAME]
            Show each endpoint's lag and failures, send it a test, or send again what failed

Options:
  --repair       With verify: mend what can be mended without discarding a change
  --keep SIDE    With resolve: go on from the rows, or from the stream
  --since TIME   With webhooks resend: send again everything since a date or time
  --customer ID, --email ADDRESS, --before DATE
                 With erase: the orders that match all of those given. export takes the first two
  --dry-run      With erase: only name the orders. With import-orders: only check the file
  --format NAME  With import-orders: jsonl, or shopify (the default for a .csv file)
  --force        With erase: also those with a debt, a pending transaction or a requested return
  --lost ID      With erase: stop waiting for an event store that is gone for good
  --vacuum       With erase: vacuum a large SQLite file although that holds up the service's writes
  --json         With any command but serve and export: report as JSON
  -h, --help     Show this help
  -v, --version  Show the version

Settings come from the environment and from .env in the working folder. The main ones:
  PERSISTENCE      state, events, dual, or auto to follow the database (default: dual)
  DATABASE_URL     sqlite:PATH, postgres://… or mssql://… (default: sqlite:./data/orders.db)
  EVENT_STORE_URL  esdb://… or a SQL URL (default: tables in the database)
  HOST, PORT       default: 127.0.0.1 and 3000
  API_KEYS         name:role:secret, comma-separated (default: none, for loopback only)
  OIDC_ISSUER      an OpenID Connect provider for staff and programs (default: none)
`;

const COMMANDS = new Map<string, { options: string[]; operands?: number; run: Command }>([
  // Loaded when it runs, so that the others do not pay for the web framework.
  ['serve', { options: [], run: async (given) => (await import('./serve.js')).serve(given) }],
  ['migrate', { options: ['json'], run: migrate }],
  ['status', { options: ['json'], run: status }],
  ['verify', { options: ['json', 'repair'], run: verify }],
  ['rebuild', { options: ['json'], run: rebuild }],
  ['switch', { options: ['json'], operands: 1, run: switchMode }],
  [
    'erase',
    {
      options: ['json', 'customer', 'email', 'before', 'dry-run', 'force', 'lost', 'vacuum'],
      run: erase,
    },
  ],
  ['export', { options: ['customer', 'email'], run: exportAll }],
  ['import', { options: ['json'], operands: 1, run: importFile }],
  [
    'import-orders',
    {
      options: ['json', 'format', 'dry-run'],
      operands: 1,
      run: async (given) => (await import('./import-orders/import-orders.js')).importOrders(given),
    },
  ],
  ['resolve', { options: ['json', 'keep'], operands: Infinity, run: resolve }],
  ['webhooks', { options: ['json', 'since'], operands: 2, run: webhooks }],
]);

const OPTIONS = {
  json: { type: 'boolean' },
  repair: { type: 'boolean' },
  keep: { type: 'string' },
  customer: { type: 'string' },
  email: { type: 'string' },
  before: { type: 'string' },
  'dry-run': { type: 'boolean' },
  format: { type: 'string' },
  force: { type: 'boolean' },
  lost: { type: 'string' },
  vacuum: { type: 'boolean' },
  since: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    options: OPTIONS,
    allowPositionals: true,
    strict: false,
  });
  if (values.help || values.version) {
    process.stdout.write(values.help ? HELP : `${VERSION}\n`);
    return 0;
  }
  const [name = 'serve', ...operands] = positionals;
  const command = COMMANDS.get(name);
  if (!command) return misuse(`There is no command "${name}".`);
  const fits = ([option, value]: [string, unknown]): boolean =>
    command.options.includes(option) &&
    typeof value === OPTIONS[option as keyof typeof OPTIONS].type;
  const stray = Object.entries(values).find((entry) => !fits(entry))?.[0];
  const surplus = operands[command.operands ?? 0];
  if (stray || surplus)
    return misuse(`${name} does not take ${stray ? `--${stray}` : `"${surplus}"`}.`);

  try {
    const settings = readSettings({ ...readEnvFile('.env'), ...process.env });
    const log = await createLogger(settings.logLevel, name === 'serve' ? 'stdout' : 'stderr');
    return await command.run({ settings, log, json: !!values.json, options: values, operands });
  } catch (error) {
    if (error instanceof Misuse) return misuse(error.message);
    const isExpected = error instanceof OperatorError || error instanceof StoreUnavailable;
    process.stderr.write(`ordertrail: ${isExpected ? error.message : (error as Error).stack}\n`);
    return name === 'verify' ? 2 : 1;
  }
}

function misuse(message: string): number {
  process.stderr.write(`ordertrail: ${message} See ordertrail --help.\n`);
  return 2;
}
