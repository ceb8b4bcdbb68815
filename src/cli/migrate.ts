import { Stores } from '../infrastructure/persistence/stores';
import { type Command, print } from './command';

export const migrate: Command = async ({ settings, log, json }) => {
  const stores = await Stores.create(settings, log);
  try {
    await stores.openDatabase();
    const migrated = [settings.database.location];
    const { configured, embedded } = stores;
    if (
      settings.mode !== 'state' &&
      configured !== embedded &&
      configured.kind !== 'eventstoredb'
    ) {
      // A SQL event store migrates when it is first used.
      await stores.waitFor(configured.location, () => configured.store.identity());
      migrated.push(configured.location);
    }
    print(
      json
        ? JSON.stringify({ migrated })
        : `The schema is up to date in ${migrated.join(' and ')}.`,
    );
    return 0;
  } finally {
    await stores.close();
  }
};
