// Runs the contract and integration suites on servers: those in TEST_*_URL, or else the compose ones.
import { spawnSync } from 'node:child_process';
import './setup.mjs';

const COMPOSE_SERVERS = {
  TEST_MSSQL_URL:
    'mssql://sa:Ordertrail-dev-1@127.0.0.1:1433/ordertrail?trustServerCertificate=true',
  TEST_POSTGRES_URL: 'postgres://ordertrail:Ordertrail-dev-1@127.0.0.1:5432/ordertrail',
  TEST_EVENTSTORE_URL: 'esdb://127.0.0.1:2113?tls=false',
};
const names = Object.keys(COMPOSE_SERVERS);
const run = (command, args) => spawnSync(command, args, { stdio: 'inherit' }).status ?? 1;

if (!names.some((name) => process.env[name])) {
  const up = 'compose --profile postgres up --detach --wait mssql eventstore postgres';
  if (run('docker', up.split(' ')) !== 0) {
    console.error(`Ran on no store. Start Docker, or set any of ${names.join(', ')}.`);
    process.exit(1);
  }
  Object.assign(process.env, COMPOSE_SERVERS);
}

const { parseStoreAddress } =
  await import('../packages/engine/dist/persistence/config/store-address.js');
const report = names.map((name) => {
  const url = process.env[name];
  try {
    return `  ${name}: ${url ? `ran on ${parseStoreAddress(url).location}` : 'not set, skipped'}`;
  } catch (error) {
    console.error(`${name} ${error.message}.`);
    return process.exit(1);
  }
});
const server = process.env.TEST_EVENTSTORE_BIN;
report.push(`  TEST_EVENTSTORE_BIN: ${server ? `ran ${server}` : 'not set, skipped'}`);

process.env.TEST_MATRIX ??= 'full';
const jest = ['node_modules/jest/bin/jest.js', ...process.argv.slice(2)];
const status = run(process.execPath, [...jest, '--selectProjects', 'integration']);
console.log(['Stores:', ...report].join('\n'));
process.exit(status);
