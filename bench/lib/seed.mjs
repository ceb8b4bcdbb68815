// Fills a database through the product's own repository, which is quicker than HTTP.
import 'reflect-metadata';
import { createRequire } from 'node:module';
import { pino } from 'pino';
import { readSettings } from '../../dist/infrastructure/config/settings.js';
import { AppModule } from '../../dist/app.module.js';
import { OrderStore } from '../../dist/application/ports/order-ports.js';
import { newOrder } from './new-order.mjs';

// The product's own Nest, not the copy that the peers install beside this file.
const { NestFactory } = createRequire(new URL('../../package.json', import.meta.url))(
  '@nestjs/core',
);

const BATCH = 1000;
const SAMPLE = 50_000;
/** Every customer has this many orders, whatever the size of the database. */
const ORDERS_PER_CUSTOMER = 200;

function nthOrder(n, count) {
  const customers = count / ORDERS_PER_CUSTOMER;
  const order = newOrder({ customerId: `c${Math.floor(n / 2) % customers}` });
  if (n % 2 === 0) order.confirm();
  return order;
}

export async function withApplication(env, work) {
  const root = AppModule.forRoot(readSettings(env), pino({ level: 'silent' }));
  const options = { logger: false, abortOnError: false };
  const app = await NestFactory.createApplicationContext(root, options);
  await work(app);
  await app.close();
}

/** Gives a sample of the orders, spread evenly over the whole. */
export async function seed(env, count) {
  const sample = [];
  await withApplication(env, async (app) => {
    const orders = app.get(OrderStore);
    for (let done = 0; done < count; done += BATCH) {
      const saves = Array.from({ length: BATCH }, (_, index) => {
        const order = nthOrder(done + index, count);
        if (Math.random() < SAMPLE / count) sample.push({ id: order.id, ...order.state });
        return orders.create(order);
      });
      await Promise.all(saves);
    }
  });
  return sample.map(({ id, status, customerId, createdAt, trackingNumber }) => ({
    status,
    id,
    customerId,
    createdAt,
    trackingNumber,
  }));
}
