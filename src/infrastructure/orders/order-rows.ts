import { isDeepStrictEqual } from 'node:util';
import type { Lookup } from '../database/batched-lookup';
import type { Database, Query, Selected } from '../database/database';
import type { SqlRow } from '../database/engine';
import { deleter, inserter, updater, type Write } from '../database/operation';
import type { AnyTable, Table } from '../database/table';
import { AggregateRows } from '../mapping/aggregate-rows';
import {
  type OrderMemento,
  toCheckpointRow,
  toItemRow,
  toMemento,
  toOrderRow,
} from './order-mapping';
import {
  type CheckpointRow,
  checkpointsTable,
  CHILD_KEY,
  type ItemRow,
  itemsTable,
  type OrderRow,
  ordersTable,
} from './order-tables';

type WithChildren = OrderRow & { items: string | null; checkpoints: string | null };

const insertOrder = inserter(ordersTable);
const updateOrder = updater(ordersTable, { expect: 'version' });
const orphanRemovals = [deleter(itemsTable, ['order_id']), deleter(checkpointsTable, ['order_id'])];
const itemWrites = childWrites(itemsTable, toItemRow);
const checkpointWrites = childWrites(checkpointsTable, toCheckpointRow);

export class OrderRows extends AggregateRows<OrderMemento> {
  readonly #wholeOrder: readonly Selected[];
  readonly #byId: Lookup<{ id: string }, WithChildren>;
  readonly #decodeItem: (row: SqlRow) => ItemRow;
  readonly #decodeCheckpoint: (row: SqlRow) => CheckpointRow;

  constructor(database: Database) {
    super(database, ordersTable);
    const children = (name: string, table: AnyTable): Selected => ({
      name,
      kind: 'json',
      sql: database.dialect.jsonRows(table, 'c.order_id = t.id'),
    });
    this.#wholeOrder = [
      ...database.selected('t', ordersTable.columns),
      children('items', itemsTable),
      children('checkpoints', checkpointsTable),
    ];
    this.#byId = database.lookup(
      ordersTable.pick(['id']),
      this.#wholeOrder,
      'JOIN orders t ON t.id = k.id',
    );
    this.#decodeItem = database.decoder(itemsTable.columns);
    this.#decodeCheckpoint = database.decoder(checkpointsTable.columns);
  }

  writes(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const row = toOrderRow(after);
    return [
      before ? updateOrder([{ expected_version: before.version, ...row }]) : insertOrder([row]),
      ...itemWrites(after.id, before?.state.items, after.state.items),
      ...checkpointWrites(after.id, before?.state.checkpoints, after.state.checkpoints),
    ];
  }

  override rewrite(before: OrderMemento | undefined, after: OrderMemento): Write[] {
    const orphans = before ? [] : orphanRemovals.map((remove) => remove([{ order_id: after.id }]));
    return [...orphans, ...this.writes(before, after)];
  }

  /** Where one statement can mix two versions, each order is read again, and may have changed. */
  async find(refine: (query: Query) => Query): Promise<OrderMemento[]> {
    const { database } = this;
    if (database.dialect.statementSeesOneSnapshot) {
      const rows = await database.selectAs<WithChildren>(ordersTable, this.#wholeOrder, refine);
      return rows.map((row) => this.#toMemento(row));
    }
    const found = await database.select(ordersTable, refine, { only: ['id'] });
    const mementos = await Promise.all(found.map(({ id }) => this.load(id)));
    return mementos.filter((memento) => memento !== undefined);
  }

  protected async read(id: string): Promise<OrderMemento | undefined> {
    const [row] = await this.#byId({ id });
    return row && this.#toMemento(row);
  }

  #toMemento(row: WithChildren): OrderMemento {
    const parse = (json: string | null): SqlRow[] => (json ? (JSON.parse(json) as SqlRow[]) : []);
    return toMemento(
      row,
      parse(row.items).map(this.#decodeItem),
      parse(row.checkpoints).map(this.#decodeCheckpoint),
    );
  }
}

/** Writes only the children that differ. One that has changed is deleted and inserted again. */
function childWrites<Child extends { position: number }, Row extends ItemRow | CheckpointRow>(
  table: Table<Row>,
  toRow: (orderId: string, child: Child) => Row,
): (orderId: string, before: readonly Child[] | undefined, after: readonly Child[]) => Write[] {
  const insert = inserter(table);
  const remove = deleter(table, CHILD_KEY);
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
