import { OrderBody } from '../../src/api/orders/order-bodies';
import { Order } from '../../src/domain/order/order';
import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { readSettings } from '../../src/infrastructure/config/settings';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { persistenceOptions } from '../../src/infrastructure/persistence-options';
import { RetryingStore } from '../../packages/engine/src/persistence/repositories/retrying-store';
import { repositoryFor } from '../../packages/engine/src/persistence/repositories/repository.provider';
import { Runtime } from '../../packages/engine/src/persistence/runtime';
import { createStores } from '../../packages/engine/src/persistence/stores';
import { parsed } from './bodies';
import { ADDRESS, MUG } from './client';
import { recordingLogger } from './in-process';

export const NOBODY = { caller: null, requestId: null };

export function newOrder(fields = {}) {
  const body = parsed(OrderBody, { items: [MUG], shippingAddress: ADDRESS, ...fields });
  return Order.create(body, { code: 'EUR', decimals: 2 });
}

/** The persistence layer alone: no HTTP, and no background work but the heartbeat. */
export async function openStorage(env, aggregates = AGGREGATES) {
  const options = persistenceOptions(readSettings(env), recordingLogger().log);
  const runtime = new Runtime(await createStores(options, true));
  const repositories = new Map(aggregates.map((type) => [type, repositoryFor(type, runtime)]));
  const storeOf = (type) => new RetryingStore(type, repositories.get(type), runtime);
  const close = async () => {
    for (const { relay } of runtime.active.syncs) await relay.idle();
    await runtime.close();
  };
  await runtime
    .open()
    .then(() => runtime.startup.prepareToServe())
    .catch((error) => close().then(() => Promise.reject(error)));
  return {
    ...{ runtime, close, repositories, storeOf },
    get repository() {
      return repositories.get(orderType)?.();
    },
    store: storeOf(orderType),
    keys: runtime.keys,
    database: runtime.stores.database,
    eventStore: runtime.active.eventStore,
    orders: runtime.active.syncOf(orderType),
  };
}

/** Fills stores quickly, and gives the orders' ids. */
export async function seed(env, count) {
  // All at once, so the last waits for all the others.
  const storage = await openStorage({ ...env, STORE_TIMEOUT_MS: '120000' });
  const orders = Array.from({ length: count }, () => newOrder());
  await Promise.all(orders.map((order) => storage.repository.save(order, NOBODY)));
  await storage.close();
  return orders.map(({ id }) => id);
}
