import type {
  Clue,
  OrderCatalog,
  OrderFilter,
  OrderPage,
} from '../../application/ports/order-ports';
import { orderIdFor } from '../../domain/order/tracking-number';
import { emailKey } from '../../domain/values/email';
import { OrderShipmentEntity } from './order-shipment.entity';
import type { OrderQuery, OrderRows } from './order-rows';
import { OrderEntity } from './order.entity';

/** Lists come from the rows in every mode: they are the truth, or the read model. */
export class SqlOrderCatalog implements OrderCatalog {
  constructor(private readonly rows: OrderRows) {}

  async list(filter: OrderFilter, limit: number): Promise<OrderPage> {
    const found = await this.rows.find((query) =>
      this.#narrow(query, filter)
        .orderBy('t.createdAt', 'DESC')
        .addOrderBy('t.trackingNumber', 'DESC')
        .limit(limit + 1),
    );
    const last = found.length > limit ? found[limit - 1]?.state : undefined;
    const orders = found
      .slice(0, limit)
      // An order can change while it is being found.
      .filter(({ state }) => !state.isDeleted && state.status === (filter.status ?? state.status));
    return {
      orders,
      next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
    };
  }

  /** Deleted orders are few, and indexed by time alone: this goes through them once, for all clues. */
  async listDeleted(
    filter: OrderFilter,
    clues: readonly Clue[],
    limit: number,
  ): Promise<OrderPage> {
    const found = await this.rows.database.scan((manager) => {
      const query = this.#narrow(manager.createQueryBuilder(OrderEntity, 't'), filter, true);
      const anyClue = clues.map((clue, index) => fits(query, clue, `clue${index}`)).join(' OR ');
      return (anyClue ? query.andWhere(`(${anyClue})`) : query)
        .select(['t.id', 't.createdAt', 't.trackingNumber'])
        .orderBy('t.createdAt', 'DESC')
        .addOrderBy('t.trackingNumber', 'DESC')
        .limit(limit + 1)
        .getMany();
    });
    const last = found.length > limit ? found[limit - 1] : undefined;
    const mementos = await Promise.all(found.slice(0, limit).map(({ id }) => this.rows.load(id)));
    return {
      orders: mementos.filter((memento) => memento !== undefined),
      next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
    };
  }

  #narrow(query: OrderQuery, filter: OrderFilter, isDeleted = false): OrderQuery {
    const { status, customerId, trackingNumber, createdFrom, createdTo, after } = filter;
    const { reference, email, carrierTrackingNumber } = filter;
    // With one upper bound, the index scan starts at the cursor however deep the page is.
    const [newest] = [createdTo, after?.createdAt].filter((time) => time !== undefined).sort();
    query.where(`t.isDeleted ${isDeleted ? '<>' : '='} ${this.rows.database.dialect.falseLiteral}`);
    if (filter.id) query.andWhere('t.id = :orderId', { orderId: filter.id });
    if (trackingNumber) query.andWhere('t.id = :id', { id: orderIdFor(trackingNumber) });
    if (status) {
      // These match a few orders each. NULLIF keeps a planner from the status's index instead.
      const isNarrow = reference ?? email ?? carrierTrackingNumber;
      query.andWhere(`${isNarrow ? "NULLIF(t.status, '')" : 't.status'} = :status`, { status });
    }
    if (customerId) query.andWhere(equals('t', 'customerId'), { customerId });
    if (reference) query.andWhere(equals('t', 'reference'), { reference });
    if (email) query.andWhere(equals('t', 'emailKey'), { emailKey: emailKey(email) });
    if (carrierTrackingNumber) {
      const parcels = query
        .subQuery()
        .select('s.orderId')
        .from(OrderShipmentEntity, 's')
        .where(equals('s', 'carrierTrackingNumber'));
      query.andWhere(`t.id IN ${parcels.getQuery()}`, { carrierTrackingNumber });
    }
    if (createdFrom) query.andWhere('t.createdAt >= :createdFrom', { createdFrom });
    if (newest) query.andWhere('t.createdAt <= :newest', { newest });
    if (after) {
      query.andWhere('(t.createdAt < :createdAt OR t.trackingNumber < :trackingNumber)', after);
    }
    return query;
  }
}

/** The second half lets SQL Server see that its filtered index applies. */
function equals(alias: string, property: string): string {
  return `${alias}.${property} = :${property} AND ${alias}.${property} IS NOT NULL`;
}

function fits(query: OrderQuery, { field, value }: Clue, parameter: string): string {
  query.setParameter(parameter, field === 'email' ? emailKey(value) : value);
  if (field === 'email') return `t.emailKey = :${parameter}`;
  if (field !== 'carrierTrackingNumber') return `t.${field} = :${parameter}`;
  const parcels = query
    .subQuery()
    .select('s.orderId')
    .from(OrderShipmentEntity, 's')
    .where(`s.carrierTrackingNumber = :${parameter}`);
  return `t.id IN ${parcels.getQuery()}`;
}
