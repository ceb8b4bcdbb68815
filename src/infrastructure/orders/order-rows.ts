import { isDeepStrictEqual } from 'node:util';
import {
  AggregateRows,
  type AggregateType,
  type Database,
  deleter,
  inserter,
  type Lookup,
  type Stored,
  updater,
  type Write,
} from 'ordertrail/persistence';
import type { SelectQueryBuilder } from 'typeorm';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import type { Item } from '../../domain/order/items/item';
import { toEntryRows } from './entry-mapping';
import { OrderEntryEntity } from './order-entry.entity';
import { OrderItemEntity } from './order-item.entity';
import { type OrderMemento, toItemRow, toMemento, toOrderRow } from './order-mapping';
import { OrderShipmentEntity } from './order-shipment.entity';
import { OrderEntity } from './order.entity';
import { areTermsOf, hasSameTerms, toFilterColumns, toTermRows } from './search-mapping';
import { SearchTermEntity } from './search-term.entity';
import { ShipmentCheckpointEntity } from './shipment-checkpoint.entity';
import { toCheckpointRows, toShipmentRow } from './shipment-mapping';
import { UnindexedOrderEntity } from './unindexed-order.entity';

export type OrderQuery = SelectQueryBuilder<OrderEntity>;

const insertOrder = inserter(OrderEntity);
const updateOrder = updater(OrderEntity, { expect: 'version' });
const insertItems = inserter(OrderItemEntity);
const removeItems = deleter(OrderItemEntity, ['orderId', 'addedAtVersion']);
const insertShipments = inserter(OrderShipmentEntity);
const removeShipments = deleter(OrderShipmentEntity, ['orderId', 'id']);
const insertCheckpoints = inserter(ShipmentCheckpointEntity);
const removeCheckpoints = deleter(ShipmentCheckpointEntity, ['orderId', 'shipmentId']);
const insertEntries = inserter(OrderEntryEntity);
const removeEntries = deleter(OrderEntryEntity, ['orderId', 'position']);
const removeAllEntries = deleter(OrderEntryEntity, ['orderId']);
const insertTerms = inserter(SearchTermEntity);
const removeTerms = deleter(SearchTermEntity, ['trackingNumber']);
const updateFilterColumns = updater(OrderEntity, {
  set: ['paymentStatus', 'isUnshipped'],
  expect: 'version',
});
export const markIndexed = deleter(UnindexedOrderEntity, ['id']);

/** What the search needs of an order. */
const SEARCHED = ['orders.payment_status', 'orders.is_unshipped', 'order_terms'];

export class OrderRows extends AggregateRows<OrderMemento> {
  readonly #entries: Lookup<{ orderId: string }, OrderEntryEntity>;
  readonly #terms: Lookup<{ trackingNumber: string }, SearchTermEntity>;
  readonly #unindexed: Lookup<{ id: string }, UnindexedOrderEntity>;

  constructor(database: Database, type: AggregateType) {
    super(database, type, OrderEntity);
    this.#entries = database.lookupBy(OrderEntryEntity, 'orderId');
    this.#terms = database.lookupBy(SearchTermEntity, 'trackingNumber');
    this.#unindexed = database.lookupBy(UnindexedOrderEntity, 'id');
  }

  protected rowWrites(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const row = toOrderRow(after);
    return [
      before ? updateOrder([{ expected: before.version, ...row }]) : insertOrder([row]),
      ...itemWrites(after.id, before?.state.items ?? [], after.state.items),
      ...shipmentWrites(after.id, before?.state.shipments ?? [], after.state.shipments),
      ...entryWrites(before, after),
      ...termWrites(before, after),
    ];
  }

  protected toMemento(row: OrderEntity): OrderMemento {
    return toMemento(row);
  }

  /** For an order that is among the unindexed. The first write fails if it has changed meanwhile. */
  indexWrites(order: OrderMemento, hasTerms: boolean): Write[] {
    const { id, version, state } = order;
    return [
      updateFilterColumns([{ id, expected: version, ...toFilterColumns(state) }]),
      ...(hasTerms ? [] : [removeTerms([state]), insertTerms(toTermRows(state))]),
      removeAllEntries([{ orderId: id }]),
      insertEntries(toEntryRows(order)),
    ];
  }

  // The engine rewrites and checks only an order's relations, so the entries and terms are done here.

  override rewrite(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const isEntryOrTerm = ({ operation: { entity } }: Write): boolean =>
      entity === SearchTermEntity || entity === OrderEntryEntity;
    return [
      ...super.rewrite(before, after).filter((write) => !isEntryOrTerm(write)),
      removeAllEntries([{ orderId: after.id }]),
      insertEntries(toEntryRows(after)),
      removeTerms([(before ?? after).state, after.state]),
      insertTerms(toTermRows(after.state)),
      markIndexed([after]),
    ];
  }

  override async staleColumns(stored: Stored<OrderMemento>): Promise<string[]> {
    if ((await this.#differences(stored)).length === 0) return [];
    // Each is a read of its own, so a change or the backfill may have come between.
    const { id, version } = stored.memento;
    const [unindexed] = await this.#unindexed({ id });
    const again = await this.read(id);
    const stale = again ? await this.#differences(again) : [];
    if ((await this.versionOf(id)) !== version) return [];
    const awaited = unindexed ? ['order_entries', ...(unindexed.hasTerms ? [] : SEARCHED)] : [];
    return stale.filter((name) => !awaited.includes(name));
  }

  async #differences(stored: Stored<OrderMemento>): Promise<string[]> {
    const { id, state } = stored.memento;
    const [entries, terms] = await Promise.all([
      this.#entries({ orderId: id }),
      this.#terms({ trackingNumber: state.trackingNumber }),
    ]);
    const wanted = toEntryRows(stored.memento);
    const isBooked = entries.length === wanted.length && notIn(entries, wanted).length === 0;
    return [
      ...(await super.staleColumns(stored)),
      ...(isBooked ? [] : ['order_entries']),
      ...(areTermsOf(state, terms) ? [] : ['order_terms']),
    ];
  }
}

/** They go by the order, and not one by one: so none is left that an edit by hand has orphaned. */
function termWrites(before: OrderMemento | undefined, { state }: OrderMemento): Write[] {
  if (before && hasSameTerms(before.state, state)) return [];
  return [removeTerms(before ? [before.state] : []), insertTerms(toTermRows(state))];
}

// Only the children that differ are written. One that has changed is deleted and inserted again.

function entryWrites(before: OrderMemento | undefined, after: OrderMemento): Write[] {
  const rows = toEntryRows(after);
  // An import makes the index by order last, and without it each delete would scan the table.
  if (!before) return [insertEntries(rows)];
  const stored = toEntryRows(before);
  const [stale, fresh] = [notIn(rows, stored), notIn(stored, rows)];
  if (stale.length + fresh.length === 0) return [];
  // An edit by hand may have left a row in the place of a new one.
  return [removeEntries([...stale, ...fresh]), insertEntries(fresh)];
}

function itemWrites(orderId: string, before: readonly Item[], after: readonly Item[]): Write[] {
  if (before === after) return [];
  const rows = (items: readonly Item[]): OrderItemEntity[] =>
    items.map((item) => toItemRow(orderId, item));
  return [removeItems(rows(notIn(after, before))), insertItems(rows(notIn(before, after)))];
}

function notIn<Child extends { position: number }>(
  others: readonly Child[],
  children: readonly Child[],
): readonly Child[] {
  if (others.length === 0) return children;
  const byPosition = new Map(others.map((other) => [other.position, other]));
  return children.filter((child) => !isDeepStrictEqual(child, byPosition.get(child.position)));
}

/** A parcel goes with all its checkpoints, since one that arrives late moves those after it. */
function shipmentWrites(
  orderId: string,
  before: readonly Shipment[],
  after: readonly Shipment[],
): Write[] {
  const stale = before.filter((shipment, n) => !isDeepStrictEqual(shipment, after[n]));
  const fresh = after.filter((shipment, n) => !isDeepStrictEqual(shipment, before[n]));
  if (stale.length + fresh.length === 0) return [];
  // A parcel whose row was deleted by hand may have left its checkpoints.
  const ids = new Set([...stale, ...fresh].map(({ id }) => id));
  return [
    removeCheckpoints(Array.from(ids, (shipmentId) => ({ orderId, shipmentId }))),
    removeShipments(stale.map(({ id }) => ({ orderId, id }))),
    insertShipments(
      fresh.map((shipment) => toShipmentRow(orderId, shipment, after.indexOf(shipment))),
    ),
    insertCheckpoints(fresh.flatMap((shipment) => toCheckpointRows(orderId, shipment))),
  ];
}
