import type { Instant } from '../../values/instant';
import { instantOf } from '../../values/local-time';
import type { Quantity } from '../../values/quantity';
import type { ScanInput } from '../fulfilment/checkpoint';
import type { ShipmentInput } from '../fulfilment/rules';
import type { ItemInput } from '../items/rules';
import type { OrderInput } from '../order-input';
import type { CreditInput } from '../payments/credit';
import type { ReturnInput } from '../returns/rules';
import type { TrackingNumber } from '../tracking-number';

/** An order from another system, with what has happened to it there. */
export interface OldOrder extends OrderInput {
  readonly items?: readonly OldItem[];
  readonly confirmedAt?: Instant;
  readonly shipments?: readonly OldParcel[];
  readonly deliveredAt?: Instant;
  readonly returns?: readonly OldReturn[];
  readonly credits?: readonly OldCredit[];
  readonly cancelledAt?: Instant;
}

/** The API takes only these, since their number is what makes a repeat safe. */
export type NumberedOrder = OldOrder & { readonly trackingNumber: TrackingNumber };

export interface OldItem extends ItemInput {
  readonly cancelled?: number;
}

export interface OldReturn extends Omit<ReturnInput, 'items'> {
  readonly items: readonly Required<OldLine>[];
}

export interface OldCredit extends Omit<CreditInput, 'items'> {
  readonly items?: readonly Required<OldLine>[];
}

export interface OldParcel extends Omit<ShipmentInput, 'items'> {
  readonly items?: readonly OldLine[];
  readonly checkpoints?: readonly ScanInput[];
}

/** Items have no ids yet, so they are named by their place in the order. */
export interface OldLine {
  readonly index: number;
  readonly quantity?: Quantity;
}

const LATER_FIELDS = [
  'confirmedAt',
  'shipments',
  'deliveredAt',
  'cancelledAt',
  'transactions',
  'returns',
  'credits',
];

/** The order as it was placed. */
export function creationOf(old: OldOrder): OrderInput {
  const fields = Object.entries(old).filter(([name]) => !LATER_FIELDS.includes(name));
  const items = old.items?.map(({ cancelled: _cancelled, ...item }) => item);
  return { ...Object.fromEntries(fields), items };
}

/** An order that does not say was placed at the earliest time that it names, or else now. */
export function placedAt(old: OldOrder): Instant {
  const { createdAt, confirmedAt, deliveredAt, cancelledAt, shipments = [] } = old;
  if (createdAt) return createdAt;
  const { transactions = [], returns = [], credits = [] } = old;
  const times = [
    ...[confirmedAt, deliveredAt, cancelledAt],
    ...[...shipments, ...transactions, ...returns, ...credits].map(({ occurredAt }) => occurredAt),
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
