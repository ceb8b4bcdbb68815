import { NestFactory } from '@nestjs/core';
import { setTimeout as sleep } from 'node:timers/promises';
import { OperatorError } from 'ordertrail/kernel';
import { Database, Instance, PersistenceModule } from 'ordertrail/persistence';
import type { OrderStore } from '../../application/ports/order-ports';
import { AGGREGATES } from '../../infrastructure/aggregates';
import { ImportedOrders } from '../../infrastructure/orders/imported-orders';
import { orderType } from '../../infrastructure/orders/order-type';
import { persistenceOptions } from '../../infrastructure/persistence-options';
import { adminFor } from '../admin';
import type { Invocation } from '../command';

export interface Stores {
  /** Absent in a dry run with no database. */
  readonly imported?: ImportedOrders;
  /** Absent in a dry run. */
  readonly orders?: OrderStore;
}

type Work<Result> = (stores: Stores) => Promise<Result>;

const LEASE = 'import-orders';

/** Joins the running instances as one that serves no requests, and waits for any other import. */
export async function toWrite<Result>(invocation: Invocation, work: Work<Result>): Promise<Result> {
  const { settings, log, aggregates = AGGREGATES } = invocation;
  const options = persistenceOptions(settings, log);
  const admin = adminFor(invocation);
  await admin.migrate();
  // Only a database that was never served takes its mode from the settings, so this switches nothing.
  const mode = (await admin.status()).mode ? 'auto' : options.mode;
  const imports = [
    PersistenceModule.forRoot({ ...options, mode }),
    PersistenceModule.forFeature(aggregates),
  ];
  const app = await NestFactory.createApplicationContext(
    { module: class ImportModule {}, imports },
    { logger: false, abortOnError: false },
  );
  try {
    const instance = app.get(Instance);
    if (!(await instance.takeLease(LEASE)))
      log.info('Waiting for an earlier import to end. If it was killed, this takes a few seconds');
    while (!(await instance.takeLease(LEASE))) await sleep(200);
    const imported = new ImportedOrders(app.get(Database));
    const stopped = instance.isShutOut.then((reason) => Promise.reject(reason));
    return await Promise.race([work({ imported, orders: app.get(orderType.token) }), stopped]);
  } finally {
    await app.close();
  }
}

/** Creates and changes nothing, so that a file can be tried before there is a database. */
export async function toRead<Result>(invocation: Invocation, work: Work<Result>): Promise<Result> {
  let isOpen = false;
  try {
    return await adminFor(invocation).use((database) => {
      isOpen = true;
      return work({ imported: new ImportedOrders(database) });
    });
  } catch (error) {
    if (isOpen || !(error instanceof OperatorError)) throw error;
    invocation.log.warn(`This dry run takes every order for a new one. ${error.message}`);
    return work({});
  }
}
