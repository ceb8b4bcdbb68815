import type { OrderCatalog, OrderFilter, OrderPage } from '../../../application/ports/order-ports';
import { Order } from '../../../domain/order/order';
import { orderIdFor } from '../../../domain/order/tracking-number';
import type { OrderRows } from './order-rows';
import { type OrderRow, ordersTable } from './order-tables';

const LISTED = ['id', 'created_at', 'tracking_number'] as const;

/** Lists come from the rows in every mode: they are the truth, or the read model. */
export class SqlOrderCatalog implements OrderCatalog {
  constructor(private readonly rows: OrderRows) {}

  async list(filter: OrderFilter, limit: number): Promise<OrderPage> {
    const found = await this.#find(filter, limit + 1);
    const page = found.slice(0, limit);
    const last = found.length > limit ? page.at(-1) : undefined;
    const mementos = await Promise.all(page.map(({ id }) => this.rows.load(id)));
    const orders = mementos
      .flatMap((memento) => (memento ? [Order.fromMemento(memento)] : []))
      // An order can change between the two reads.
      .filter(({ state }) => !state.isDeleted && state.status === (filter.status ?? state.status));
    return {
      orders,
      next: last && { createdAt: last.created_at, trackingNumber: last.tracking_number },
    };
  }

  #find(filter: OrderFilter, limit: number): Promise<Pick<OrderRow, (typeof LISTED)[number]>[]> {
    const { database } = this.rows;
    const { status, customerId, trackingNumber, createdFrom, createdTo, after } = filter;
    // With one upper bound, the index scan starts at the cursor however deep the page is.
    const [newest] = [createdTo, after?.createdAt].filter((time) => time !== undefined).sort();
    return database.select(
      ordersTable,
      (query) => {
        query.where(`t.is_deleted = ${database.dialect.falseLiteral}`);
        if (trackingNumber) {
          query.andWhere('t.id = :id', { id: orderIdFor(trackingNumber) });
        }
        if (status) query.andWhere('t.status = :status', { status });
        if (customerId) {
          // The second half lets SQL Server see that its filtered index applies.
          query.andWhere('t.customer_id = :customerId AND t.customer_id IS NOT NULL', {
            customerId,
          });
        }
        if (createdFrom) query.andWhere('t.created_at >= :createdFrom', { createdFrom });
        if (newest) query.andWhere('t.created_at <= :newest', { newest });
        if (after) {
          query.andWhere(
            '(t.created_at < :createdAt OR t.tracking_number < :trackingNumber)',
            after,
          );
        }
        return query
          .orderBy('t.created_at', 'DESC')
          .addOrderBy('t.tracking_number', 'DESC')
          .limit(limit);
      },
      { only: LISTED },
    );
  }
}
