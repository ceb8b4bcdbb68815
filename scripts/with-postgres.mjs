// Runs a command with TEST_POSTGRES_URL set: to a throwaway server, unless it is set already.
import { spawnSync } from 'node:child_process';
import { startPostgres } from './local-postgres.mjs';

const [command, ...args] = process.argv.slice(2);
try {
  process.env.TEST_POSTGRES_URL ||= await startPostgres();
} catch (error) {
  console.error(`${error.message} Install it, or set TEST_POSTGRES_URL.`);
  process.exit(1);
}
process.exit(spawnSync(command, args, { stdio: 'inherit' }).status ?? 1);
