import { PersistenceAdmin, setVocabulary } from 'ordertrail/persistence';
import { AGGREGATES } from './aggregates';
import { readEnvFile } from './config/env-file';
import { readSettings } from './config/settings';
import { VOCABULARY } from './config/vocabulary';

setVocabulary(VOCABULARY);
const settings = readSettings({ ...readEnvFile('.env'), ...process.env });

/** `DATABASE_URL` for TypeORM's own command line: `npm run typeorm -- schema:log`. */
export const dataSource = new PersistenceAdmin(settings.persistence, AGGREGATES).dataSource();
