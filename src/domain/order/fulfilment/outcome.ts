import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { ORDER_STATUSES, type OrderState, withStatus } from '../order-state';
import { SCAN_STATUSES } from './checkpoint';
import { withShipment } from './progress';

/** Absent where it is the event's own time, which is not known until the event is raised. */
const time = z.string().optional();

/**
 * What a command decided that its event does to the statuses. The event carries it, so that the
 * rules can change while stored events go on meaning what they did. It has only what changes.
 */
export const Outcome = z.object({
  parcel: z.object({ status: z.enum(SCAN_STATUSES), deliveredAt: time }).optional(),
  /** How many of the timeline's last steps a carrier's correction takes back. */
  withdrawnSteps: z.int().optional(),
  newStep: z.object({ status: z.enum(ORDER_STATUSES), at: time }).optional(),
});
export type Outcome = TypeOf<typeof Outcome>;

/** Events of release 0.2 have none: see implied-outcome.ts. */
export const outcome = Outcome.optional();

export function withOutcome(
  before: OrderState,
  { parcel, withdrawnSteps, newStep }: Outcome,
  recordedAt: string,
  shipmentId = '',
): OrderState {
  let order = before;
  if (parcel) {
    const deliveredAt = parcel.status === 'delivered' ? (parcel.deliveredAt ?? recordedAt) : null;
    order = withShipment(order, shipmentId, { status: parcel.status, deliveredAt });
  }
  if (!withdrawnSteps && !newStep) return order;
  if (withdrawnSteps) order = { ...order, timeline: order.timeline.slice(0, -withdrawnSteps) };
  if (newStep) order = withStatus(order, newStep.status, newStep.at ?? recordedAt);
  const { status } = order.timeline.at(-1) ?? order;
  return { ...order, status, isDeliveredByScans: status === 'delivered' };
}
