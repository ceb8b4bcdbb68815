import { PersistenceAdmin } from 'ordertrail/persistence';
import { AGGREGATES } from './aggregates';
import { readEnvFile } from './config/env-file';
import { readSettings } from './config/settings';

const settings = readSettings({ ...readEnvFile('.env'), ...process.env });

/** `DATABASE_URL` for TypeORM's own command line: `npm run typeorm -- schema:log`. */
export const dataSource = new PersistenceAdmin(settings.persistence, AGGREGATES).dataSource();
