import { OperatorError } from '../application/operator-error';
import type { Order } from '../domain/order/order';
import { BothSides } from '../infrastructure/persistence/both-sides';
import { OrderStorage } from '../infrastructure/persistence/order-storage';
import { storableOrders } from '../infrastructure/orders/order-type';
import { EMBEDDED, Stores } from '../infrastructure/persistence/stores';
import { readSetup, type SetupRecord } from '../infrastructure/switching/setup';
import { progressFor } from '../infrastructure/logging/progress';
import type { Invocation } from './command';

type Work<Result> = (sides: BothSides<Order>, mode: 'events' | 'dual') => Promise<Result>;

/**
 * Opens the stores as the database last ran with them, whatever PERSISTENCE says: only `serve`
 * switches. Nothing is migrated or created, and nobody waits for a store that is down.
 */
export async function withRecordedStores<Result>(
  { settings, log }: Invocation,
  work: (stores: Stores, record: SetupRecord) => Promise<Result>,
): Promise<Result> {
  const create = (overrides = {}): Promise<Stores> =>
    Stores.create({ ...settings, startupTimeoutSeconds: 0, ...overrides }, log, { migrate: false });
  let stores = await create();
  try {
    await stores.openDatabase();
    const { record } = await readSetup(stores.database);
    await stores.close();
    const isEmbedded = record.eventStore?.location === EMBEDDED;
    stores = await create({ mode: record.mode, ...(isEmbedded && { eventStore: undefined }) });
    return await work(stores, record);
  } finally {
    await stores.close();
  }
}

/** Work that writes joins the instances first, so that no switch can begin beneath it. */
export function withBothSides<Result>(
  invocation: Invocation,
  writes: boolean,
  work: Work<Result>,
): Promise<Result> {
  return withRecordedStores(invocation, async (stores, { mode, eventStore, switching }) => {
    if (switching)
      throw new OperatorError(
        'A switch is under way or was cut short. Let `ordertrail serve` finish it.',
      );
    if (!mode || !eventStore || mode === 'state') {
      const why = mode ? 'last ran under `state`, which keeps no events' : 'has never been served';
      throw new OperatorError(`The database ${why}. Serve it under \`dual\` or \`events\` first.`);
    }
    const { store, location } = stores.configured;
    const id = await stores.waitFor(location, () => store.identity());
    if (id !== eventStore.id && location !== eventStore.location) {
      throw new OperatorError(
        `The database's event store is ${eventStore.location}. Set EVENT_STORE_URL to it.`,
      );
    }
    const storage = writes ? await OrderStorage.open(stores, progressFor(stores.log)) : undefined;
    try {
      const warn = (error: unknown): void => stores.log.warn((error as Error).message);
      const orders = storableOrders(stores.database);
      return await work(new BothSides(orders, { id: eventStore.id, store }, warn), mode);
    } finally {
      await storage?.close();
    }
  });
}
