import type { OrderCatalog, OrderFilter, OrderPage } from '../../application/ports/order-ports';
import { Order } from '../../domain/order/order';
import { orderIdFor } from '../../domain/order/tracking-number';
import type { Query } from '../database/database';
import type { OrderRows } from './order-rows';

/** Lists come from the rows in every mode: they are the truth, or the read model. */
export class SqlOrderCatalog implements OrderCatalog {
  constructor(private readonly rows: OrderRows) {}

  async list(filter: OrderFilter, limit: number): Promise<OrderPage> {
    const found = await this.rows.find((query) =>
      this.#narrow(query, filter)
        .orderBy('t.created_at', 'DESC')
        .addOrderBy('t.tracking_number', 'DESC')
        .limit(limit + 1),
    );
    const last = found.length > limit ? found[limit - 1]?.state : undefined;
    const orders = found
      .slice(0, limit)
      // An order can change while it is being found.
      .filter(({ state }) => !state.isDeleted && state.status === (filter.status ?? state.status))
      .map((memento) => Order.fromMemento(memento));
    return {
      orders,
      next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
    };
  }

  #narrow(query: Query, filter: OrderFilter): Query {
    const { status, customerId, trackingNumber, createdFrom, createdTo, after } = filter;
    // With one upper bound, the index scan starts at the cursor however deep the page is.
    const [newest] = [createdTo, after?.createdAt].filter((time) => time !== undefined).sort();
    query.where(`t.is_deleted = ${this.rows.database.dialect.falseLiteral}`);
    if (trackingNumber) query.andWhere('t.id = :id', { id: orderIdFor(trackingNumber) });
    if (status) query.andWhere('t.status = :status', { status });
    if (customerId) {
      // The second half lets SQL Server see that its filtered index applies.
      query.andWhere('t.customer_id = :customerId AND t.customer_id IS NOT NULL', { customerId });
    }
    if (createdFrom) query.andWhere('t.created_at >= :createdFrom', { createdFrom });
    if (newest) query.andWhere('t.created_at <= :newest', { newest });
    if (after) {
      query.andWhere('(t.created_at < :createdAt OR t.tracking_number < :trackingNumber)', after);
    }
    return query;
  }
}
