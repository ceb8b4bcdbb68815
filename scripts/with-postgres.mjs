// Runs a command with TEST_POSTGRES_URL set: to a throwaway server, unless it is set already.
// With --pooled first, the URL leads to that server through PgBouncer.
import { spawnSync } from 'node:child_process';
import { startPgBouncer, startPostgres } from './local-postgres.mjs';

const isPooled = process.argv[2] === '--pooled';
const [command, ...args] = process.argv.slice(isPooled ? 3 : 2);
try {
  // With fsync, each test that drops its database waits for a checkpoint.
  const fsync = process.env.TEST_MATRIX !== 'short';
  process.env.TEST_POSTGRES_URL ||= await startPostgres({ fsync });
} catch (error) {
  console.error(`${error.message} Install it, or set TEST_POSTGRES_URL.`);
  process.exit(1);
}
if (isPooled) {
  process.env.TEST_POSTGRES_URL = await startPgBouncer(process.env.TEST_POSTGRES_URL);
  process.env.TEST_POOLED = 'true';
}
process.exit(spawnSync(command, args, { stdio: 'inherit' }).status ?? 1);
