import { type PersistenceOptions, setVocabulary } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import type { Settings } from './config/settings';
import { VOCABULARY } from './config/vocabulary';
import { progressBars } from './logging/progress';

setVocabulary(VOCABULARY);

export function persistenceOptions({ persistence }: Settings, log: Logger): PersistenceOptions {
  const logger = {
    log: (message: string, fields: object = {}) => log.info(fields, message),
    warn: (message: string) => log.warn(message),
    error: (message: string) => log.error(message),
  };
  return { ...persistence, logger, progress: progressBars() };
}
