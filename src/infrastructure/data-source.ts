import { createDatabase } from '../persistence/database/create-database';
import { schemaWith } from '../persistence/schema';
import { AGGREGATES } from './aggregates';
import { readEnvFile } from './config/env-file';
import { readSettings } from './config/settings';

const A_DAY_MS = 86_400_000;

const settings = readSettings({ ...readEnvFile('.env'), ...process.env });

/** `DATABASE_URL` for TypeORM's own command line: `npm run typeorm -- schema:log`. */
export const dataSource = createDatabase(settings.database, {
  ...schemaWith(AGGREGATES),
  migrate: true,
  poolSize: settings.poolSize,
  // A migration can take as long as its tables are large.
  timeoutMs: A_DAY_MS,
}).then((database) => database.dataSource);
