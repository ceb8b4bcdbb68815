import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Quantity } from '../../values/quantity';
import { Text } from '../../values/text';
import { Checkpoint, erasedScan, SCAN_STATUSES } from './checkpoint';

export const MAX_SHIPMENTS = 100;

export const SHIPMENT_STATUSES = [...SCAN_STATUSES, 'cancelled'] as const;
export type ShipmentStatus = (typeof SHIPMENT_STATUSES)[number];

/** Who carries a parcel, and how to follow it. All of it can be corrected. */
export const Carriage = z.object({
  carrier: Text,
  carrierTrackingNumber: Text.nullable(),
  trackingUrl: Text.nullable(),
  /** A date. */
  estimatedDelivery: z.string().nullable(),
});
export type Carriage = TypeOf<typeof Carriage>;

export const PERSONAL_CARRIAGE = { carrierTrackingNumber: null, trackingUrl: null };

export const Line = z.object({ itemId: z.string(), quantity: Quantity });
export type Line = TypeOf<typeof Line>;

/** One parcel. */
export const Shipment = z.object({
  id: z.string(),
  ...Carriage.shape,
  /** Null for the whole order, which most parcels hold. */
  items: z.array(Line).nullable(),
  status: z.enum(SHIPMENT_STATUSES),
  shippedAt: z.string(),
  deliveredAt: z.string().nullable(),
  /** Oldest first: by time, or in the carrier's own order where that was given. */
  checkpoints: z.array(Checkpoint),
});
export type Shipment = TypeOf<typeof Shipment>;

/** The items of any other parcel are unshipped again. */
export function holdsItsItems({ status }: Shipment): boolean {
  return status !== 'cancelled' && status !== 'returned';
}

/** A further box, for goods that another parcel names. */
export function isBox({ items }: Shipment): boolean {
  return items?.length === 0;
}

/** For callers that know of one parcel only. */
export function firstShipment(shipments: readonly Shipment[]): Shipment | undefined {
  return shipments.find(({ status }) => status !== 'cancelled');
}

export function erasedShipment(shipment: Shipment): Shipment {
  return { ...shipment, ...PERSONAL_CARRIAGE, checkpoints: shipment.checkpoints.map(erasedScan) };
}

/** The checkpoints of all parcels by time, except that each parcel's keep their own order. */
export function allCheckpoints(
  shipments: readonly Shipment[],
): { shipmentId: string; checkpoint: Checkpoint }[] {
  const all = shipments.flatMap(({ id: shipmentId, checkpoints }) => {
    let latest = '';
    return checkpoints.map((checkpoint) => {
      if (checkpoint.occurredAt > latest) latest = checkpoint.occurredAt;
      return { shipmentId, checkpoint, latest };
    });
  });
  return all.sort((a, b) => Number(a.latest > b.latest) - Number(a.latest < b.latest));
}
