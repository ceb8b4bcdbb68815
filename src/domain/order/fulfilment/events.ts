import { z } from 'zod';
import type { EventsOf, Handlers, TypeOf } from '../../../kernel';
import { occurredAt } from '../../values/instant';
import type { OrderState } from '../order-state';
import type { Personal } from '../personal-data';
import { changed, HistoryChange } from './carrier-history';
import { erasedScan, inserted, Scan, toCheckpoint } from './checkpoint';
import * as progress from './progress';
import { Carriage, Line, PERSONAL_CARRIAGE } from './shipment';

/** Events from before orders had several parcels name none. That parcel has its order's id. */
const shipmentId = z.string().optional();

export const NewShipment = z.object({
  shipmentId,
  ...Carriage.shape,
  trackingUrl: Carriage.shape.trackingUrl.default(null),
  estimatedDelivery: Carriage.shape.estimatedDelivery.default(null),
  /** Null for the whole order. */
  items: z.array(Line).nullable().default(null),
  occurredAt,
});
export type NewShipment = TypeOf<typeof NewShipment>;

export const FULFILMENT_EVENTS = {
  /** A parcel of an order that had none under way. */
  OrderShipped: NewShipment,
  /** A further parcel. */
  ShipmentAdded: NewShipment.required({ shipmentId: true }),
  /** Has only the fields that changed. */
  ShipmentChanged: z.object({ shipmentId: z.string(), ...Carriage.partial().shape }),
  ShipmentCancelled: z.object({ shipmentId: z.string() }),
  CheckpointAdded: z.object({ shipmentId, ...Scan.shape }),
  CheckpointsChanged: z.object({ shipmentId: z.string(), ...HistoryChange.shape }),
  OrderDelivered: z.object({ occurredAt }),
};
export type FulfilmentEvent = EventsOf<typeof FULFILMENT_EVENTS>;

export const FULFILMENT_HANDLERS: Handlers<OrderState, FulfilmentEvent> = {
  OrderShipped: progress.withNewShipment,
  ShipmentAdded: progress.withNewShipment,
  ShipmentChanged: (order, { data: { shipmentId, ...changes } }) =>
    progress.withShipment(order, shipmentId, changes),
  ShipmentCancelled: (order, { data, occurredAt }) =>
    progress.withCancelled(order, data.shipmentId, occurredAt),
  CheckpointAdded: (order, { data: { shipmentId, ...scan }, aggregateId, occurredAt }) =>
    progress.withCheckpoints(order, shipmentId ?? aggregateId, occurredAt, (known) =>
      inserted(known, toCheckpoint(scan, occurredAt)),
    ),
  CheckpointsChanged: (order, { data, occurredAt }) =>
    progress.withCheckpoints(order, data.shipmentId, occurredAt, (known) =>
      changed(known, data, occurredAt),
    ),
  OrderDelivered: (order, { data, occurredAt }) =>
    progress.withAllDelivered(order, data.occurredAt ?? occurredAt),
};

export const PERSONAL_IN_FULFILMENT: Personal<FulfilmentEvent> = {
  OrderShipped: PERSONAL_CARRIAGE,
  ShipmentAdded: PERSONAL_CARRIAGE,
  ShipmentChanged: PERSONAL_CARRIAGE,
  ShipmentCancelled: {},
  CheckpointAdded: erasedScan,
  CheckpointsChanged: ({ added }) => ({ added: added.map(erasedScan) }),
  OrderDelivered: {},
};
