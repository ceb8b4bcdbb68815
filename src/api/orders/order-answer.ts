import type { FastifyReply } from 'fastify';
import type { Outcome } from 'ordertrail/kernel';
import type { Order } from '../../domain/order/order';
import { etagOf } from './conditions';
import { type OrderView, toOrderView } from './order-view';

/** A controller calls this itself, since any `NestInterceptor` makes a creation a third dearer. */
export function answerWithOrder(reply: FastifyReply, outcome: Outcome<Order>): OrderView {
  setChangeHeaders(reply, outcome);
  return toOrderView(outcome.aggregate.memento);
}

export function setChangeHeaders(
  reply: FastifyReply,
  { aggregate, replayed }: Outcome<Order>,
): void {
  if (replayed) reply.header('idempotent-replayed', 'true');
  reply.header('etag', etagOf(aggregate.version));
}
