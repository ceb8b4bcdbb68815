import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { type LedgerEntry, type Sale, SalesRecords } from '../../application/ports/sales-records';
import { type Charge, sumOfKind } from '../../domain/order/items/pricing';
import { type Database, parsedJson } from '../../persistence';
import { LedgerEntryEntity } from './ledger-entry.entity';
import { OrderItemEntity } from './order-item.entity';
import { OrderEntity } from './order.entity';

const PAGE_ROWS = 1000;
/** A longer list of charges, which can take 250 KB, is read apart, with a few others. */
const SHORT_CHARGES_BYTES = 2000;
const LONG_CHARGES_ROWS = 16;

type Query = SelectQueryBuilder<ObjectLiteral>;

// As the drivers give them: a bigint may be text, a time a Date, and JSON parsed or not.
interface Row {
  readonly at: string | Date;
  readonly tie: string;
  readonly code: string;
  readonly decimals: number;
  readonly amount: number | string;
}
interface SaleRow extends Row {
  readonly id: string;
  /** Null if they are too long. */
  readonly charges: unknown;
  readonly subtotal: number | string | null;
}
interface LedgerRow extends Row {
  readonly kind: LedgerEntry['kind'];
  readonly taxes: unknown;
}

/** The columns of the index that a table is read along. */
const SALE_INDEX = { at: 't.firstConfirmedAt', tie: 't.trackingNumber' };
const LEDGER_INDEX = { at: 't.occurredAt', tie: 't.id' };
type Index = typeof SALE_INDEX;

/**
 * Reads the rows, in every mode, one short statement at a time. The database adds up nothing across
 * orders, since SQLite's sums overflow at 2^63.
 */
export class SqlSalesRecords extends SalesRecords {
  constructor(private readonly database: Database) {
    super();
  }

  async *sales(from: string, to: string): AsyncGenerator<Sale[], void> {
    const { dialect } = this.database;
    const isShort = dialect.fits('t.charges', String(SHORT_CHARGES_BYTES));
    const select = (query: Query, charges: string): Query =>
      selectSales(query, dialect.longText(`CASE WHEN t.charges IS NULL THEN '[]' ${charges} END`));

    const short = (query: Query): Query => select(query, `WHEN ${isShort} THEN t.charges`);
    for await (const page of this.#pages<SaleRow>(short, SALE_INDEX, from, to)) {
      yield page.filter(({ charges }) => charges !== null).map(toSale);
      const long = page.filter(({ charges }) => charges === null).map(({ id }) => id);
      while (long.length > 0) {
        const ids = long.splice(0, LONG_CHARGES_ROWS);
        const rows = await this.#read<SaleRow>((query) =>
          select(query, 'ELSE t.charges').andWhere('t.id IN (:...ids)', { ids }),
        );
        yield rows.map(toSale);
      }
    }
  }

  async *ledger(from: string, to: string): AsyncGenerator<LedgerEntry[], void> {
    for await (const page of this.#pages<LedgerRow>(selectLedger, LEDGER_INDEX, from, to)) {
      yield page.map(({ kind, code, decimals, amount, taxes }) => ({
        kind,
        currency: { code, decimals },
        amount: Number(amount),
        taxes: parsedJson(taxes ?? []),
      }));
    }
  }

  async *#pages<Found extends Row>(
    select: (query: Query) => Query,
    { at, tie }: Index,
    from: string,
    to: string,
  ): AsyncGenerator<Found[]> {
    for (let last: Found | undefined; ;) {
      const page = await this.#read<Found>((query) => {
        select(query).andWhere(`${at} >= :from AND ${at} <= :to`, {
          from: last ? timeOf(last) : from,
          to,
        });
        if (last) query.andWhere(`(${at} > :from OR ${tie} > :tie)`, { tie: last.tie });
        return query.orderBy(at).addOrderBy(tie).limit(PAGE_ROWS);
      });
      yield page;
      if (page.length < PAGE_ROWS) return;
      last = page.at(-1);
    }
  }

  #read<Found>(build: (query: Query) => Query): Promise<Found[]> {
    return this.database.scan((manager) =>
      build(manager.createQueryBuilder() as Query).getRawMany<Found>(),
    );
  }
}

function selectRow(query: Query, { at, tie }: Index, amount: string): Query {
  return query
    .select(at, 'at')
    .addSelect(tie, 'tie')
    .addSelect('t.currency', 'code')
    .addSelect('t.currencyDecimals', 'decimals')
    .addSelect(amount, 'amount');
}

function selectLedger(query: Query): Query {
  return selectRow(query.from(LedgerEntryEntity, 't'), LEDGER_INDEX, 't.amountMinor')
    .addSelect('t.kind', 'kind')
    .addSelect('t.taxes', 'taxes');
}

/** Any total but zero gives the subtotal away, which spares a visit to the items. */
function selectSales(query: Query, charges: string): Query {
  const items = query
    .subQuery()
    .select('SUM(i.unitPriceMinor * i.quantity)')
    .from(OrderItemEntity, 'i')
    .where('i.orderId = t.id');
  return selectRow(query.from(OrderEntity, 't'), SALE_INDEX, 't.totalMinor')
    .addSelect('t.id', 'id')
    .addSelect(charges, 'charges')
    .addSelect(`CASE WHEN t.totalMinor = 0 THEN ${items.getQuery()} END`, 'subtotal')
    .where("t.firstConfirmedAt IS NOT NULL AND t.status <> 'cancelled'");
}

function toSale(row: SaleRow): Sale {
  const [total, charges] = [Number(row.amount), parsedJson<Charge[]>(row.charges)];
  const sum = (kind: Charge['kind']): number => sumOfKind(charges, kind);
  const added = sum('shipping') + sum('fee') + sum('tax') - sum('discount');
  return {
    at: timeOf(row),
    currency: { code: row.code, decimals: row.decimals },
    subtotal: total > 0 ? total - added : Number(row.subtotal),
    charges,
    total,
  };
}

function timeOf({ at }: Row): string {
  return typeof at === 'string' ? at : at.toISOString();
}
