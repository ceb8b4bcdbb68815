import type { FastifyReply } from 'fastify';
import type { OrderCommands } from '../../application/order-commands';
import type { Order } from '../../domain/order/order';
import type { Outcome } from '../../kernel';
import { parseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { commandFrom } from './command-from';
import { etagOf } from './conditions';
import { toOrderView } from './order-view';

/** Lets `decide` change the order that the path names, and answers with the result. */
export async function changeOrder(
  commands: OrderCommands,
  reply: FastifyReply,
  body: object,
  decide: (order: Order) => void,
): Promise<void> {
  const { request } = reply;
  const id = parseId('id', (request.params as { id: string }).id);
  answer(reply, await commands.change(id, commandFrom(request, body), decide));
}

export function answer(reply: FastifyReply, { aggregate: order, replayed }: Outcome<Order>): void {
  if (replayed) reply.header('idempotent-replayed', 'true');
  reply.header('etag', etagOf(order.version));
  void reply.send(reply.statusCode === 204 ? undefined : toOrderView(order.memento));
}

class NoBody {}

/** For commands that take no fields: any that is sent is refused. */
export function noBody({ request }: FastifyReply): object {
  return new Validated().transform(request.body, { type: 'body', metatype: NoBody });
}
