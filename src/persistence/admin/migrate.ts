import type { Stores } from '../stores';
import { readSetup } from '../switching/setup';

/** Gives the locations whose schema is now up to date. The database's is, once it has opened. */
export async function migrateStores({
  settings,
  log,
  database,
  eventStores,
}: Stores): Promise<string[]> {
  const { embedded, configured, previous } = eventStores;
  const { eventStore: last } = (await readSetup(database)).record;
  const migrated = [settings.database.location];
  // A SQL event store migrates when it is first used.
  for (const placed of [configured, previous]) {
    if (!placed || placed === embedded || placed.kind === 'eventstoredb') continue;
    const isNeeded = placed === configured && settings.mode !== 'state';
    if (!isNeeded && placed !== previous && placed.location !== last?.location) continue;
    try {
      await (isNeeded ? eventStores.identityOf(placed) : placed.store.identity());
      migrated.push(placed.location);
    } catch (error) {
      // Only `erase` and `export` need a store that was left behind.
      if (isNeeded) throw error;
      log.fault(error);
    }
  }
  return migrated;
}
