import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, type Lookup, parsedJson } from 'ordertrail/persistence';
import {
  Journal,
  type JournalEntry,
  type JournalPosition,
  type JournalRange,
  type OrderNumbers,
} from '../../application/ports/journal';
import type { OrderStore } from '../../application/ports/order-ports';
import type { Figures } from '../../domain/order/books/entry';
import { OrderEntryEntity } from './order-entry.entity';
import { OrderEntity } from './order.entity';
import { whenIndexed } from './when-indexed';

/** An entry's figures can take hundreds of KB. Long ones are read separately, a few to a page. */
const SHORT_FIGURES_BYTES = 2000;
const LONG_FIGURES_A_PAGE = 8;

/** As the drivers give it: a time may be a Date, a UUID in upper case, and JSON parsed or not. */
interface Row {
  readonly at: string | Date;
  readonly id: string;
  readonly place: number;
  readonly kind: JournalEntry['kind'];
  readonly code: string;
  readonly decimals: number;
  /** Null if they are long. */
  readonly figures: unknown;
}

/**
 * Reads the rows, in every mode, one short statement at a time. The database adds up nothing,
 * since SQLite's sums overflow at 2^63.
 */
export class SqlJournal extends Journal {
  readonly #numbers: Lookup<{ id: string }, OrderNumbers>;
  readonly #figures: Lookup<Omit<JournalPosition, 'occurredAt'>, OrderEntryEntity>;

  constructor(
    private readonly database: Database,
    private readonly orders: Pick<OrderStore, 'whenFilled'>,
  ) {
    super();
    this.#numbers = database.lookupBy(OrderEntity, 'id', ['trackingNumber', 'reference']);
    const keys = { orderId: 'orderId', position: 'position' };
    this.#figures = database.lookup({ entity: OrderEntryEntity, keys, only: ['figures'] });
  }

  async *read(range: JournalRange, pageSize: number): AsyncGenerator<JournalEntry[]> {
    await whenIndexed(this.orders, 'reports');
    for (let { after } = range; ;) {
      const rows = await this.#rows({ ...range, after }, pageSize);
      for (const page of withFewLongFigures(rows)) yield await this.#toEntries(page);
      if (rows.length < pageSize) return;
      after = positionOf(rows.at(-1)!);
      // Node takes a thread's answers for as long as they keep coming, and serves nobody meanwhile.
      await nextTurn();
    }
  }

  async numbersOf(id: string): Promise<OrderNumbers | undefined> {
    return (await this.#numbers({ id }))[0];
  }

  /**
   * The rest of the last entry's instant comes first, in a statement of its own. One condition for
   * both would have each page pass over all the earlier entries of that instant again.
   */
  async #rows({ from, to, after }: JournalRange, limit: number): Promise<Row[]> {
    if (!after || after.occurredAt < from)
      return this.#select('t.occurredAt >= :from AND t.occurredAt <= :to', { from, to }, limit);
    if (after.occurredAt > to) return [];
    const rest = await this.#select(
      `t.occurredAt = :occurredAt AND t.orderId >= :orderId
       AND (t.orderId > :orderId OR t.position > :position)`,
      after,
      limit,
    );
    if (rest.length === limit) return rest;
    const later = 't.occurredAt > :occurredAt AND t.occurredAt <= :to';
    return [...rest, ...(await this.#select(later, { ...after, to }, limit - rest.length))];
  }

  #select(where: string, parameters: object, limit: number): Promise<Row[]> {
    const { dialect } = this.database;
    const isShort = dialect.fits('t.figures', String(SHORT_FIGURES_BYTES));
    return this.database.scan((manager) =>
      manager
        .createQueryBuilder(OrderEntryEntity, 't')
        .select('t.occurredAt', 'at')
        .addSelect('t.orderId', 'id')
        .addSelect('t.position', 'place')
        .addSelect('t.kind', 'kind')
        .addSelect('t.currency', 'code')
        .addSelect('t.currencyDecimals', 'decimals')
        .addSelect(dialect.longText(`CASE WHEN ${isShort} THEN t.figures END`), 'figures')
        .where(where, parameters)
        .orderBy('t.occurredAt')
        .addOrderBy('t.orderId')
        .addOrderBy('t.position')
        .limit(limit)
        .getRawMany<Row>(),
    );
  }

  async #toEntries(rows: readonly Row[]): Promise<JournalEntry[]> {
    const long = new Map<Row, Figures | undefined>();
    const readApart = async (row: Row): Promise<unknown> =>
      long.set(row, (await this.#figures(positionOf(row)))[0]?.figures);
    await Promise.all(rows.filter(({ figures }) => figures === null).map(readApart));
    return rows.map((row) => {
      const { occurredAt, orderId, position } = positionOf(row);
      const figures = long.get(row) ?? parsedJson<Figures>(row.figures ?? {});
      const currency = { code: row.code, decimals: row.decimals };
      return { occurredAt, orderId, position, kind: row.kind, currency, figures };
    });
  }
}

function* withFewLongFigures(rows: readonly Row[]): Generator<readonly Row[]> {
  let [start, long] = [0, 0];
  for (const [index, { figures }] of rows.entries()) {
    if (figures === null) long++;
    if (long < LONG_FIGURES_A_PAGE && index < rows.length - 1) continue;
    yield rows.slice(start, index + 1);
    [start, long] = [index + 1, 0];
  }
}

function positionOf({ at, id, place }: Row): JournalPosition {
  const occurredAt = typeof at === 'string' ? at : at.toISOString();
  return { occurredAt, orderId: id.toLowerCase(), position: place };
}
