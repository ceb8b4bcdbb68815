import { randomUUID } from 'node:crypto';
import { AggregateRoot, blankMemento, RuleViolation } from '@ordertrail/engine/kernel';
import { defineAggregate } from '@ordertrail/engine/persistence';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { z } from 'zod';
import { hosting } from '../../../test/support/gift-cards';

// An aggregate with an index, a list, a unique value, a projection and personal data.

const text = z.string().nullable();
const FIELDS = { sku: text, warehouse: text, tags: z.array(z.string()), buyer: text };
const events = {
  Set: z.object(FIELDS).partial(),
  Reserved: z.object({ order: z.string(), quantity: z.int() }),
  Deleted: z.object({}),
  Erased: z.object({}),
  Imported: z.object({
    ...FIELDS,
    reserved: z.record(z.string(), z.int()),
    erasedAt: text,
    isDeleted: z.boolean(),
  }),
};
const initialState = {
  sku: null,
  warehouse: null,
  tags: [],
  buyer: null,
  reserved: {},
  erasedAt: null,
  isDeleted: false,
};
const handlers = {
  Set: (item, { data }) => ({ ...item, ...data }),
  Reserved: (item, { data }) => {
    const all = Object.entries({ ...item.reserved, [data.order]: data.quantity });
    return { ...item, reserved: Object.fromEntries(all.filter(([, quantity]) => quantity > 0)) };
  },
  Deleted: (item) => ({ ...item, isDeleted: true }),
  Erased: (item, { occurredAt }) => ({ ...item, buyer: null, erasedAt: occurredAt }),
  Imported: (_item, { data }) => data,
};

export class StockItem extends AggregateRoot {
  constructor(origin, history = []) {
    super(handlers, origin, history);
  }

  static with(fields) {
    const item = new StockItem(blankMemento(randomUUID(), initialState));
    item.set(fields);
    return item;
  }

  set(data) {
    this.raise({ type: 'Set', data });
  }

  reserve(order, quantity) {
    if (quantity < 0) throw new RuleViolation('negative', 'The quantity is negative.');
    this.raise({ type: 'Reserved', data: { order, quantity } });
  }

  delete() {
    this.raise({ type: 'Deleted', data: {} });
  }

  erase() {
    if (!this.state.erasedAt) this.raise({ type: 'Erased', data: {} });
  }
}

@Entity('reservations')
export class Reservation {
  @PrimaryColumn('uuid') itemId: string;
  @PrimaryColumn('varchar', { length: 20 }) orderRef: string;
  @Column('int') quantity: number;
  @Column('nvarchar', { length: 200, nullable: true }) buyer: string;
}

export const reservationsOf = ({ id, state: { reserved, buyer } }) =>
  Object.entries(reserved).map(([orderRef, quantity]) => ({
    itemId: id,
    orderRef,
    quantity,
    buyer,
  }));

export const EVERYTHING = {
  indexes: {
    warehouse: (state) => state.warehouse,
    tag: (state) => state.tags,
    buyer: (state) => state.buyer,
  },
  unique: { sku: (state) => state.sku },
  projections: [{ entity: Reservation, rows: reservationsOf }],
};

export const defineStock = (options = {}) =>
  defineAggregate({
    name: 'stock',
    aggregate: StockItem,
    initialState,
    events,
    importEvent: 'Imported',
    erasure: {
      event: 'Erased',
      personal: {
        Set: { buyer: null },
        Reserved: {},
        Deleted: {},
        Erased: {},
        Imported: { buyer: null },
      },
    },
    ...options,
  });

/** A host with the stock, for the length of `work`. */
export function withStock(env, work, aggregate = defineStock(EVERYTHING), imports = []) {
  const more = ({ cards: store, ...host }) => ({
    ...{ ...host, store, aggregate },
    add: async (fields, options) =>
      (await store.create(StockItem.with(fields), options)).aggregate.id,
    set: (id, fields) => store.change(id, {}, (item) => item.set(fields)),
    async idsOf(values, limit = 100) {
      const ids = [];
      let cursor;
      do {
        const page = await store.find(values, { limit, cursor });
        ids.push(...page.aggregates.map(({ id }) => id));
        cursor = page.nextCursor;
      } while (cursor);
      return ids.sort();
    },
    async findings(options) {
      const found = [];
      await host.admin.verify({ ...options, onFinding: (finding) => found.push(finding) });
      return found;
    },
  });
  return hosting(env, (host) => work(more(host)), { aggregate, imports });
}

export const codeOf = (promise) =>
  promise.then(
    () => 'done',
    (error) => error.code ?? (error.name === 'Error' ? error.message : error.name),
  );
