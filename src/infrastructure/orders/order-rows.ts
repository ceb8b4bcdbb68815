import { isDeepStrictEqual } from 'node:util';
import {
  AggregateRows,
  type AggregateType,
  type Database,
  deleter,
  inserter,
  updater,
  type Write,
} from 'ordertrail/persistence';
import type { SelectQueryBuilder } from 'typeorm';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import type { Item } from '../../domain/order/items/item';
import { OrderItemEntity } from './order-item.entity';
import { type OrderMemento, toItemRow, toMemento, toOrderRow } from './order-mapping';
import { OrderShipmentEntity } from './order-shipment.entity';
import { OrderEntity } from './order.entity';
import { ShipmentCheckpointEntity } from './shipment-checkpoint.entity';
import { toCheckpointRows, toShipmentRow } from './shipment-mapping';

export type OrderQuery = SelectQueryBuilder<OrderEntity>;

const insertOrder = inserter(OrderEntity);
const updateOrder = updater(OrderEntity, { expect: 'version' });
const insertItems = inserter(OrderItemEntity);
const removeItems = deleter(OrderItemEntity, ['orderId', 'addedAtVersion']);
const insertShipments = inserter(OrderShipmentEntity);
const removeShipments = deleter(OrderShipmentEntity, ['orderId', 'id']);
const insertCheckpoints = inserter(ShipmentCheckpointEntity);
const removeCheckpoints = deleter(ShipmentCheckpointEntity, ['orderId', 'shipmentId']);

export class OrderRows extends AggregateRows<OrderMemento> {
  constructor(database: Database, type: AggregateType) {
    super(database, type, OrderEntity);
  }

  protected rowWrites(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const row = toOrderRow(after);
    return [
      before ? updateOrder([{ expected: before.version, ...row }]) : insertOrder([row]),
      ...itemWrites(after.id, before?.state.items ?? [], after.state.items),
      ...shipmentWrites(after.id, before?.state.shipments ?? [], after.state.shipments),
    ];
  }

  protected toMemento(row: OrderEntity): OrderMemento {
    return toMemento(row);
  }
}

// Only the children that differ are written. One that has changed is deleted and inserted again.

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
