import { readSettings } from '../../src/infrastructure/config/settings';
import { OrderStorage } from '../../src/infrastructure/persistence/order-storage';
import { Stores } from '../../src/infrastructure/persistence/stores';
import { progressFor } from '../../src/infrastructure/logging/progress';
import { Order } from '../../src/domain/order/order';
import { persistenceFor } from '../../src/infrastructure/persistence/persistence-for';
import { ADDRESS, MUG } from './client';
import { recordingLogger } from './in-process';

export const NOBODY = { caller: null, requestId: null };

export function newOrder(fields = {}) {
  return Order.create(
    { items: [MUG], shippingAddress: ADDRESS, ...fields },
    { code: 'EUR', decimals: 2 },
  );
}

/** The persistence layer alone: no HTTP, and no background work but the heartbeat. */
export async function openStorage(env) {
  const { log } = recordingLogger();
  const stores = await Stores.create(readSettings(env), log);
  const storage = await OrderStorage.open(stores, progressFor(log, { isTTY: false }));
  return Object.assign(storage, persistenceFor(storage.orders, storage.arrangement));
}

/** Fills stores quickly, and gives the orders' ids. */
export async function seed(env, count) {
  const storage = await openStorage(env);
  const orders = Array.from({ length: count }, () => newOrder());
  await Promise.all(orders.map((order) => storage.repository.save(order, NOBODY)));
  for (const job of storage.jobs) await job.finish?.();
  await storage.close();
  return orders.map(({ id }) => id);
}
