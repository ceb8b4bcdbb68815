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
  for (const located of [configured, previous]) {
    if (!located || located === embedded || located.kind === 'eventstoredb') continue;
    const isNeeded = located === configured && settings.mode !== 'state';
    if (!isNeeded && located !== previous && located.location !== last?.location) continue;
    try {
      await (isNeeded ? eventStores.identityOf(located) : located.store.identity());
      migrated.push(located.location);
    } catch (error) {
      // Only `erase` and `export` need a store that was left behind.
      if (isNeeded) throw error;
      log.fault(error);
    }
  }
  return migrated;
}
