import type { EventsOf, Handlers, Personal } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import type { OrderState } from '../order-state';
import { NEW_RETURN_STATUSES, Return } from './return';

export const RETURN_EVENTS = {
  ReturnAdded: z.object({
    returnId: z.string(),
    items: Return.shape.items,
    status: z.enum(NEW_RETURN_STATUSES),
    reason: Return.shape.reason,
    occurredAt,
  }),
  ReturnReceived: z.object({ returnId: z.string(), occurredAt }),
  ReturnCancelled: z.object({ returnId: z.string(), occurredAt }),
};
export type ReturnEvent = EventsOf<typeof RETURN_EVENTS>;

export const RETURN_HANDLERS: Handlers<OrderState, ReturnEvent> = {
  ReturnAdded: (order, { data: { returnId: id, ...data }, occurredAt }) => {
    const at = data.occurredAt ?? occurredAt;
    const receivedAt = data.status === 'received' ? at : null;
    const added = { id, ...data, occurredAt: at, receivedAt, cancelledAt: null };
    return { ...order, returns: [...order.returns, added] };
  },
  ReturnReceived: (order, { data, occurredAt }) =>
    withReturn(order, data.returnId, {
      status: 'received',
      receivedAt: data.occurredAt ?? occurredAt,
    }),
  ReturnCancelled: (order, { data, occurredAt }) =>
    withReturn(order, data.returnId, {
      status: 'cancelled',
      cancelledAt: data.occurredAt ?? occurredAt,
    }),
};

function withReturn(order: OrderState, id: string, to: Partial<Return>): OrderState {
  return {
    ...order,
    returns: order.returns.map((one) => (one.id === id ? { ...one, ...to } : one)),
  };
}

export const PERSONAL_IN_RETURNS = {
  ReturnAdded: { reason: null },
  ReturnReceived: {},
  ReturnCancelled: {},
} satisfies Personal<ReturnEvent>;
