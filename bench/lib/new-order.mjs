import 'reflect-metadata';
import { Validated } from '../../dist/api/input/validation.pipe.js';
import { OrderBody } from '../../dist/api/orders/order-bodies.js';
import { Order } from '../../dist/domain/order/order.js';
import { ORDER } from './load.mjs';

/** The benchmark's order as `POST /orders` would make it, with no HTTP in between. */
export function newOrder(fields = {}) {
  const body = { ...ORDER, ...fields };
  return Order.create(new Validated().transform(body, { type: 'body', metatype: OrderBody }));
}
