import type { FastifyInstance } from 'fastify';
import type { Outcome } from 'ordertrail/kernel';
import { Order } from '../../domain/order/order';
import { etagOf } from './conditions';
import { toOrderView } from './order-view';

export type OrderOutcome = Outcome<Order>;

/**
 * Intercepts what a command returns, and answers with the order, its ETag and whether it was a
 * repeat. It is a hook of Fastify's, since any `NestInterceptor` makes a creation a third dearer.
 */
export function interceptOutcomes(fastify: FastifyInstance): void {
  fastify.addHook('preSerialization', (request, reply, payload, done) => {
    const { aggregate: order, replayed } = payload as Partial<OrderOutcome>;
    if (!(order instanceof Order)) return done(null, payload);
    if (request.routeOptions.url === '/orders') reply.header('location', `/orders/${order.id}`);
    if (replayed) reply.header('idempotent-replayed', 'true');
    reply.header('etag', etagOf(order.version));
    done(null, reply.statusCode === 204 ? null : toOrderView(order.memento));
  });
}
