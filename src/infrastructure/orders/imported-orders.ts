import type { Database, Lookup } from 'ordertrail/persistence';
import { OrderEntity } from './order.entity';

const COLUMNS = ['currency', 'currencyDecimals', 'totalMinor'] as const;
type Found = Pick<OrderEntity, (typeof COLUMNS)[number]>;

interface Placing {
  readonly reference: string;
  readonly createdAt: string;
}

/** Finds the orders that an earlier import has stored, deleted and erased ones too. */
export class ImportedOrders {
  readonly #byId: Lookup<{ id: string }, Found>;
  readonly #byPlacing: Lookup<Placing, Found>[];

  constructor(database: Database) {
    const { dialect } = database;
    this.#byId = database.lookupBy(OrderEntity, 'id', [...COLUMNS]);
    // Deleted orders have an index of their own.
    this.#byPlacing = ['=', '<>'].map((comparison) =>
      database.lookup({
        entity: OrderEntity,
        keys: { reference: 'reference', createdAt: 'createdAt' },
        only: COLUMNS,
        joins: ({ table, key }) =>
          `${dialect.join} ${table(OrderEntity, 't')}
           ON ${dialect.equals('t.reference', key('reference'))} AND t.reference IS NOT NULL
           AND ${dialect.equals('t.created_at', key('createdAt'))} AND t.is_deleted ${comparison} ${dialect.falseLiteral}`,
      }),
    );
  }

  async find(key: { id: string } | Placing): Promise<Found | undefined> {
    const lookups = 'id' in key ? [this.#byId(key)] : this.#byPlacing.map((find) => find(key));
    return (await Promise.all(lookups)).flat()[0];
  }
}
