import { isDeepStrictEqual } from 'node:util';
import type { SelectQueryBuilder } from 'typeorm';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, type EntityClass, inserter, updater, type Write } from '../database/operation';
import { AggregateRows } from '../mapping/aggregate-rows';
import { OrderCheckpointEntity } from './order-checkpoint.entity';
import { OrderItemEntity } from './order-item.entity';
import {
  type OrderMemento,
  toCheckpointRow,
  toItemRow,
  toMemento,
  toOrderRow,
} from './order-mapping';
import { OrderEntity } from './order.entity';

export type OrderQuery = SelectQueryBuilder<OrderEntity>;

interface ChildRow {
  orderId: string;
  addedAtVersion: number;
}

const insertOrder = inserter(OrderEntity);
const updateOrder = updater(OrderEntity, { expect: 'version' });
const orphanRemovals = [
  deleter(OrderItemEntity, ['orderId']),
  deleter(OrderCheckpointEntity, ['orderId']),
];
const itemWrites = childWrites(OrderItemEntity, toItemRow);
const checkpointWrites = childWrites(OrderCheckpointEntity, toCheckpointRow);

export class OrderRows extends AggregateRows<OrderMemento> {
  readonly #byId: Lookup<{ id: string }, OrderEntity>;

  constructor(database: Database) {
    super(database, OrderEntity);
    this.#byId = database.lookupBy(OrderEntity, 'id');
  }

  writes(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const row = toOrderRow(after);
    return [
      before ? updateOrder([{ expected: before.version, ...row }]) : insertOrder([row]),
      ...itemWrites(after.id, before?.state.items, after.state.items),
      ...checkpointWrites(after.id, before?.state.checkpoints, after.state.checkpoints),
    ];
  }

  override rewrite(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const orphans = before ? [] : orphanRemovals.map((remove) => remove([{ orderId: after.id }]));
    return [...orphans, ...this.writes(before, after)];
  }

  /** Where one statement can mix two versions, each order is read again, and may have changed. */
  async find(choose: (query: OrderQuery) => OrderQuery): Promise<OrderMemento[]> {
    const { database } = this;
    if (database.dialect.statementSeesOneSnapshot) {
      return (await database.findWhole(OrderEntity, choose)).map(toMemento);
    }
    const found = await database.read((manager) =>
      choose(manager.createQueryBuilder(OrderEntity, 't').select('t.id')).getMany(),
    );
    const mementos = await Promise.all(found.map(({ id }) => this.load(id)));
    return mementos.filter((memento) => memento !== undefined);
  }

  protected async read(id: string): Promise<OrderMemento | undefined> {
    const [row] = await this.#byId({ id });
    return row && toMemento(row);
  }
}

/** Writes only the children that differ. One that has changed is deleted and inserted again. */
function childWrites<Child extends { position: number }, Row extends ChildRow>(
  entity: EntityClass<Row>,
  toRow: (orderId: string, child: Child) => Row,
): (orderId: string, before: readonly Child[] | undefined, after: readonly Child[]) => Write[] {
  const insert = inserter<Row>(entity);
  const remove = deleter(entity, ['orderId', 'addedAtVersion']);
  return (orderId, before = [], after) => {
    if (before === after) return [];
    const rows = (children: readonly Child[]): Row[] => children.map((c) => toRow(orderId, c));
    return [remove(rows(notIn(after, before))), insert(rows(notIn(before, after)))];
  };
}

function notIn<Child extends { position: number }>(
  others: readonly Child[],
  children: readonly Child[],
): readonly Child[] {
  if (others.length === 0) return children;
  const byPosition = new Map(others.map((other) => [other.position, other]));
  return children.filter((child) => !isDeepStrictEqual(child, byPosition.get(child.position)));
}
