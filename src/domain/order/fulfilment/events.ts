import type { EventsOf, Handlers, Personal, Stamp, TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { occurredAt } from '../../values/instant';
import { type OrderState, withStatus } from '../order-state';
import { changed, HistoryChange } from './carrier-history';
import { type Checkpoint, erasedScan, inserted, Scan, toCheckpoint } from './checkpoint';
import { impliedByParcels, impliedByScans } from './implied-outcome';
import { outcome, type Outcome, withOutcome } from './outcome';
import { withAllDelivered, withNewShipment, withShipment } from './progress';
import { Carriage, Line, PERSONAL_CARRIAGE } from './shipment';

/** Events from before orders had several parcels name none. That parcel has its order's id. */
const shipmentId = z.string().optional();

const NewShipment = z.object({
  shipmentId,
  ...Carriage.shape,
  trackingUrl: Carriage.shape.trackingUrl.default(null),
  estimatedDelivery: Carriage.shape.estimatedDelivery.default(null),
  /** Null for the whole order. */
  items: z.array(Line).nullable().default(null),
  occurredAt,
  outcome,
});
type NewShipment = TypeOf<typeof NewShipment>;

export const FULFILMENT_EVENTS = {
  /** A parcel of an order that had none under way. */
  OrderShipped: NewShipment,
  /** A further parcel. */
  ShipmentAdded: NewShipment.required({ shipmentId: true }),
  /** Has only the fields that changed. */
  ShipmentChanged: z.object({
    shipmentId: z.string(),
    ...Carriage.partial().shape,
    shippedAt: z.string().optional(),
    /** The index of the timeline's step that takes the new `shippedAt` too. */
    step: z.int().optional(),
  }),
  ShipmentCancelled: z.object({ shipmentId: z.string(), occurredAt, outcome }),
  CheckpointAdded: z.object({
    shipmentId,
    ...Scan.shape,
    /** Its place among the parcel's scans, if that does not follow from `occurredAt` alone. */
    index: z.int().optional(),
    outcome,
  }),
  CheckpointsChanged: z.object({
    shipmentId: z.string(),
    ...HistoryChange.shape,
    occurredAt,
    outcome,
  }),
  /** Every live parcel has arrived, but the order has goods left to ship. */
  ParcelsDelivered: z.object({ occurredAt }),
  OrderDelivered: z.object({ occurredAt }),
  /** The shop's word on an order that scans had delivered, which makes that final. */
  DeliveryConfirmed: z.object({ occurredAt }),
};
export type FulfilmentEvent = EventsOf<typeof FULFILMENT_EVENTS>;

export const FULFILMENT_HANDLERS: Handlers<OrderState, FulfilmentEvent> = {
  OrderShipped: shipped,
  ShipmentAdded: shipped,
  ShipmentChanged: (order, { data: { shipmentId, step, ...changes } }) => ({
    ...withShipment(order, shipmentId, changes),
    timeline: order.timeline.map((one, n) =>
      n === step ? { ...one, at: changes.shippedAt! } : one,
    ),
  }),
  ShipmentCancelled: (order, { data, occurredAt }) =>
    withStatuses(
      withShipment(order, data.shipmentId, { status: 'cancelled' }),
      data,
      data.occurredAt ?? occurredAt,
    ),
  CheckpointAdded: (
    order,
    { data: { shipmentId, index, outcome, ...scan }, aggregateId, occurredAt },
  ) =>
    scanned(order, shipmentId ?? aggregateId, outcome, occurredAt, (known) =>
      inserted(known, toCheckpoint(scan, occurredAt), index),
    ),
  CheckpointsChanged: (order, { data, occurredAt }) => {
    const at = data.occurredAt ?? occurredAt;
    return scanned(order, data.shipmentId, data.outcome, at, (known) => changed(known, data, at));
  },
  ParcelsDelivered: (order, { data, occurredAt }) =>
    withAllDelivered(order, data.occurredAt ?? occurredAt),
  OrderDelivered: (order, { data, occurredAt }) => {
    const at = data.occurredAt ?? occurredAt;
    return withStatus(withAllDelivered(order, at), 'delivered', at);
  },
  DeliveryConfirmed: (order, { data, occurredAt }) =>
    withAllDelivered({ ...order, isDeliveredByScans: false }, data.occurredAt ?? occurredAt),
};

/** With the statuses that follow a change to the parcels or the items. */
export function withStatuses(
  order: OrderState,
  data: { outcome?: Outcome },
  at: string,
): OrderState {
  return data.outcome ? withOutcome(order, data.outcome, at) : impliedByParcels(order, at);
}

function shipped(order: OrderState, event: Stamp & { data: NewShipment }): OrderState {
  const { shipmentId = event.aggregateId, occurredAt, outcome, ...contents } = event.data;
  const at = occurredAt ?? event.occurredAt;
  return withStatuses(withNewShipment(order, shipmentId, contents, at), { outcome }, at);
}

function scanned(
  order: OrderState,
  id: string,
  outcome: Outcome | undefined,
  at: string,
  change: (known: readonly Checkpoint[]) => readonly Checkpoint[],
): OrderState {
  const known = order.shipments.find((shipment) => shipment.id === id)?.checkpoints ?? [];
  const next = withShipment(order, id, { checkpoints: change(known) });
  return outcome ? withOutcome(next, outcome, at, id) : impliedByScans(next, id, at);
}

export const PERSONAL_IN_FULFILMENT: Personal<FulfilmentEvent> = {
  OrderShipped: PERSONAL_CARRIAGE,
  ShipmentAdded: PERSONAL_CARRIAGE,
  ShipmentChanged: PERSONAL_CARRIAGE,
  ShipmentCancelled: {},
  CheckpointAdded: erasedScan,
  CheckpointsChanged: ({ added }) => ({ added: added.map(erasedScan) }),
  ParcelsDelivered: {},
  OrderDelivered: {},
  DeliveryConfirmed: {},
};
