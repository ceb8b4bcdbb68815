import type {
  Clue,
  ListedOrder,
  OrderCatalog,
  OrderFilter,
  OrderPage,
} from '../../application/ports/order-ports';
import { orderIdFor } from '../../domain/order/tracking-number';
import { emailKey } from '../../domain/values/email';
import { toMemento } from './order-mapping';
import { OrderShipmentEntity } from './order-shipment.entity';
import type { OrderQuery, OrderRows } from './order-rows';
import { OrderEntity } from './order.entity';

/** A page takes no further order once it holds this many bytes of them, as stored. */
const PAGE_BYTES = 4_000_000;

/** Lists come from the rows in every mode: they are the truth, or the read model. */
export class SqlOrderCatalog implements OrderCatalog {
  constructor(private readonly rows: OrderRows) {}

  async list(filter: OrderFilter, limit: number): Promise<OrderPage> {
    const { orders, next } = await this.#page((query) => this.#narrow(query, filter), limit);
    // An order can change while it is being found.
    const stillFits = ({ state }: ListedOrder): boolean =>
      !state.isDeleted && state.status === (filter.status ?? state.status);
    return { orders: orders.filter(stillFits), next };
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
      if (anyClue) query.andWhere(`(${anyClue})`);
      return newest(query.select('t.id'), limit + 1).getMany();
    });
    if (found.length === 0) return { orders: [], next: undefined };
    const ids = found.map(({ id }) => id);
    return this.#page((query) => query.where('t.id IN (:...ids)', { ids }), limit);
  }

  async #page(narrow: (query: OrderQuery) => OrderQuery, limit: number): Promise<OrderPage> {
    const { found, isCut } = await this.#find((query) => newest(narrow(query), limit + 1));
    const orders = found.slice(0, limit);
    const last = isCut || found.length > limit ? orders.at(-1)?.state : undefined;
    return {
      orders,
      next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
    };
  }

  /** The orders that are chosen, as far as they fit a page. */
  async #find(
    choose: (query: OrderQuery) => OrderQuery,
  ): Promise<{ found: ListedOrder[]; isCut: boolean }> {
    const { database } = this.rows;
    const { sizeOf } = database.dialect;
    if (!sizeOf) {
      const { found, isCut } = await database.findPage(OrderEntity, choose, PAGE_BYTES);
      return { found: found.map(toMemento), isCut };
    }
    // Here one statement could mix two versions, so each order is read again, and may have changed.
    const sizes = await database.read((manager) =>
      choose(manager.createQueryBuilder(OrderEntity, 't'))
        .select('t.id', 'id')
        .addSelect(sizeOf(manager.dataSource.getMetadata(OrderEntity)), 'bytes')
        .getRawMany<{ id: string; bytes: number }>(),
    );
    let total = 0;
    const fitting = sizes.filter(({ bytes }) => (total += +bytes) - bytes < PAGE_BYTES);
    const found = await Promise.all(fitting.map(({ id }) => this.rows.load(id.toLowerCase())));
    return {
      found: found.filter((one) => one !== undefined),
      isCut: fitting.length < sizes.length,
    };
  }

  #narrow(query: OrderQuery, filter: OrderFilter, isDeleted = false): OrderQuery {
    const { status, customerId, trackingNumber, createdFrom, createdTo, after } = filter;
    const { reference, email, carrierTrackingNumber } = filter;
    // With one upper bound, the index scan starts at the cursor however deep the page is.
    const [latest] = [createdTo, after?.createdAt].filter((time) => time !== undefined).sort();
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
    if (latest) query.andWhere('t.createdAt <= :latest', { latest });
    if (after) {
      query.andWhere('(t.createdAt < :createdAt OR t.trackingNumber < :trackingNumber)', after);
    }
    return query;
  }
}

function newest(query: OrderQuery, count: number): OrderQuery {
  return query.orderBy('t.createdAt', 'DESC').addOrderBy('t.trackingNumber', 'DESC').limit(count);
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
