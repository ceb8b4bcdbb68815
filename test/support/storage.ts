import { Test } from '@nestjs/testing';
import { AppModule } from '../../src/app.module';
import { OrderStore } from '../../src/application/ports/order-ports';
import { Order } from '../../src/domain/order/order';
import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { readSettings } from '../../src/infrastructure/config/settings';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { Receipts } from '../../src/kernel';
import { Database } from '../../src/persistence/database/database';
import { repositoryToken } from '../../src/persistence/repositories/repository.provider';
import { ActiveSetup } from '../../src/persistence/switching/active-setup';
import { Serving } from '../../src/persistence/switching/serving';
import { Startup } from '../../src/persistence/switching/startup';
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
export async function openStorage(env, aggregates = AGGREGATES) {
  const root = AppModule.forRoot(readSettings(env), recordingLogger().log, aggregates);
  const app = await Test.createTestingModule({ imports: [root] })
    .overrideProvider(Serving)
    .useValue({})
    .compile();
  const setup = app.get(ActiveSetup);
  const close = async () => {
    for (const type of aggregates) await setup.syncOf(type).relay.idle();
    await app.close();
  };
  await app
    .get(Startup)
    .prepareToServe()
    .catch((error) => close().then(() => Promise.reject(error)));
  return {
    app,
    close,
    repository: app.get(repositoryToken(orderType)),
    store: app.get(OrderStore),
    receipts: app.get(Receipts),
    database: app.get(Database),
    eventStore: setup.eventStore,
    orders: setup.syncOf(orderType),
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
