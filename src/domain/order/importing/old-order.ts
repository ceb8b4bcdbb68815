import type { Instant } from '../../values/instant';
import { instantOf } from '../../values/local-time';
import type { Quantity } from '../../values/quantity';
import type { ScanInput } from '../fulfilment/checkpoint';
import type { ShipmentInput } from '../fulfilment/rules';
import type { OrderInput } from '../order-input';
import type { TrackingNumber } from '../tracking-number';

/** An order from another system, with what has happened to it there. */
export interface OldOrder extends OrderInput {
  readonly trackingNumber: TrackingNumber;
  readonly confirmedAt?: Instant;
  readonly shipments?: readonly OldParcel[];
  readonly deliveredAt?: Instant;
  readonly cancelledAt?: Instant;
}

export interface OldParcel extends Omit<ShipmentInput, 'items'> {
  readonly items?: readonly OldLine[];
  readonly checkpoints?: readonly ScanInput[];
}

/** Items have no ids yet, so a parcel names them by their place in the order. */
export interface OldLine {
  readonly index: number;
  readonly quantity?: Quantity;
}

const LATER_FIELDS = ['confirmedAt', 'shipments', 'deliveredAt', 'cancelledAt', 'transactions'];

/** The order as it was placed. */
export function creationOf(old: OldOrder): OrderInput {
  return Object.fromEntries(Object.entries(old).filter(([name]) => !LATER_FIELDS.includes(name)));
}

/** An order that does not say was placed at the earliest time that it names, or else now. */
export function placedAt(old: OldOrder): Instant {
  const { createdAt, confirmedAt, deliveredAt, cancelledAt, shipments = [] } = old;
  if (createdAt) return createdAt;
  const times = [
    ...[confirmedAt, deliveredAt, cancelledAt],
    ...[...shipments, ...(old.transactions ?? [])].map(({ occurredAt }) => occurredAt),
    ...shipments.flatMap(({ checkpoints = [] }) => checkpoints.map(timeOfScan)),
  ];
  return times.filter(Boolean).sort()[0] ?? (new Date().toISOString() as Instant);
}

export function timeOfScan({ occurredAt, localTime }: ScanInput): Instant | undefined {
  const time = occurredAt ?? localTime;
  return time ? instantOf(time) : undefined;
}

export function laterOf(one: Instant, other = one): Instant {
  return other > one ? other : one;
}
