import { readEnvFile } from './config/env-file';
import { readSettings } from './config/settings';
import { createDatabase } from './database/create-database';
import { MIGRATIONS } from './database/migrations';
import { ENTITIES } from './entities';

const A_DAY_MS = 86_400_000;

const settings = readSettings({ ...readEnvFile('.env'), ...process.env });

/** `DATABASE_URL` for TypeORM's own command line: `npm run typeorm -- schema:log`. */
export const dataSource = createDatabase(settings.database, {
  entities: ENTITIES,
  migrations: MIGRATIONS,
  migrate: true,
  poolSize: settings.poolSize,
  // A migration can take as long as its tables are large.
  timeoutMs: A_DAY_MS,
}).then((database) => database.dataSource);
