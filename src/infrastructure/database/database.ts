import { setTimeout as sleep } from 'node:timers/promises';
import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { StoreUnavailable } from '../../application/store-errors';
import { batchedLookup, type Lookup, type Numbered } from './batched-lookup';
import {
  type Dialect,
  type Engine,
  LockContention,
  type QueryOptions,
  RowChanged,
  type SqlRow,
} from './engine';
import { GroupCommit } from './group-commit';
import { migrate, requireCurrentSchema } from './migrate';
import type { Write } from './operation';
import type { AnyTable, Column, ColumnName, Table } from './table';

export type Query = SelectQueryBuilder<ObjectLiteral>;

/** A column of a result, with the expression that gives it. */
export type Selected = Column & { readonly sql: string };

/** A required write that ends every transaction. Once it fails, this process can write no more. */
export interface Fence {
  write(): Write;
  onLost(): void;
}

export interface DatabaseOptions {
  readonly timeoutMs: number;
  /** Whether opening brings the schema up to date, or only checks it. */
  readonly migrate: boolean;
}

/** A SQL database of any engine. It connects on first use, and again after a failed attempt. */
export class Database {
  readonly dialect: Dialect;
  readonly #groups = new GroupCommit((writes) => this.#transact(writes));
  #opening: Promise<void> | undefined;
  #isOpen = false;
  #fence: Fence | undefined;

  constructor(
    readonly engine: Engine,
    private readonly options: DatabaseOptions,
  ) {
    this.dialect = engine.dialect;
  }

  open(): Promise<void> {
    this.#opening ??= this.#patiently(() => this.#connect()).catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  async close(): Promise<void> {
    await this.#opening?.catch(() => undefined);
    await this.engine.close();
  }

  fenceWith(fence: Fence | undefined): void {
    this.#fence = fence;
  }

  /** Applies the writes durably, all or none. `subject` names what they belong to. */
  async commit(subject: string, writes: readonly Write[]): Promise<void> {
    if (!this.#isOpen) await this.open();
    return this.#patiently(() => this.#groups.commit(subject, writes));
  }

  /** Reads through TypeORM's query builder. The table's alias is `t`. */
  select<Row, Name extends ColumnName<Row> = ColumnName<Row>>(
    table: Table<Row>,
    refine: (query: Query) => Query = (query) => query,
    { only, slow }: { only?: readonly Name[]; slow?: boolean } = {},
  ): Promise<Pick<Row, Name>[]> {
    const selected = this.selected('t', only ? table.pick(only) : table.columns);
    return this.selectAs(table, selected, refine, { slow });
  }

  async selectAs<Row>(
    table: AnyTable,
    selected: readonly Selected[],
    refine: (query: Query) => Query,
    options: QueryOptions = {},
  ): Promise<Row[]> {
    const rows = await this.#build(table, options, (query) => {
      for (const { sql, name } of selected) query.addSelect(sql, name);
      return refine(query);
    });
    return rows.map(this.decoder<Row>(selected));
  }

  /** The value of one aggregate expression, such as `COUNT(*)`; 0 where it is null. */
  async total(table: AnyTable, expression: string, where = '1 = 1'): Promise<number> {
    const [row] = await this.#build(table, { slow: true }, (query) =>
      query.select(expression, 'total').where(where),
    );
    return Number(row?.total ?? 0);
  }

  /**
   * A look-up by key for the hot paths, prepared once and batched. `from` goes on from the table of
   * keys, `k`; `selected` holds the columns to return, each with its expression.
   */
  lookup<Key extends object, Row>(
    keyFields: readonly Column[],
    selected: readonly Selected[],
    from: string,
  ): Lookup<Key, Row> {
    const keys = this.dialect.keys([{ name: 'n', kind: 'int' }, ...keyFields]);
    const columns = selected.map(({ sql, name }) => `${sql} AS ${name}`).join(', ');
    const sql = `SELECT k.n, ${columns} FROM ${keys} ${from}`;
    const decode = this.decoder<Row & Numbered>(selected);
    return batchedLookup<Key, Row>(async (batch) =>
      (await this.#query(sql, [JSON.stringify(batch)], { prepared: true })).map(decode),
    );
  }

  /** The rows of a table whose column `by` has a given value. */
  lookupBy<Row, By extends ColumnName<Row>, Name extends ColumnName<Row> = ColumnName<Row>>(
    table: Table<Row>,
    by: By,
    only?: readonly Name[],
  ): Lookup<Pick<Row, By>, Pick<Row, Name>> {
    const keyFields = table.pick([by]);
    const on = keyFields.map((field) => `t.${by} = ${this.dialect.key(field)}`).join();
    const selected = this.selected('t', only ? table.pick(only) : table.columns);
    return this.lookup(keyFields, selected, `JOIN ${table.name} t ON ${on}`);
  }

  selected(alias: string, columns: readonly Column[]): Selected[] {
    return columns.map((column) => ({ ...column, sql: this.dialect.read(alias, column) }));
  }

  /** Brings a row from the driver into the shape that its columns' kinds promise, in place. */
  decoder<Row>(columns: readonly Column[]): (row: SqlRow) => Row {
    const steps = columns.flatMap(({ name, kind }) => {
      const decode = this.dialect.decoders[kind];
      return decode ? [{ name, decode }] : [];
    });
    return (row) => {
      for (const { name, decode } of steps) if (row[name] !== null) row[name] = decode(row[name]);
      return row as Row;
    };
  }

  async #connect(): Promise<void> {
    if (!this.engine.dataSource.isInitialized) await this.engine.connect();
    await (this.options.migrate ? migrate(this.engine) : requireCurrentSchema(this.engine));
    this.#isOpen = true;
  }

  async #build(
    table: AnyTable,
    options: QueryOptions,
    refine: (query: Query) => Query,
  ): Promise<SqlRow[]> {
    if (!this.#isOpen) await this.open();
    const query = this.engine.dataSource.createQueryBuilder().from(table.name, 't');
    const [sql, parameters] = refine(query).getQueryAndParameters() as [string, unknown[]];
    return this.#query(sql, parameters, options);
  }

  async #query(sql: string, parameters: unknown[], options: QueryOptions): Promise<SqlRow[]> {
    if (!this.#isOpen) await this.open();
    return this.#patiently(() => this.engine.query(sql, parameters, options));
  }

  async #transact(writes: Write[]): Promise<void> {
    const fence = this.#fence;
    const fenceWrite = fence?.write();
    // Last, because its row stays locked from then until the commit.
    if (fenceWrite) writes.push(fenceWrite);
    try {
      if (writes.length > 0) await this.engine.commit(writes);
    } catch (error) {
      if (fenceWrite && error instanceof RowChanged && error.operation === fenceWrite.operation) {
        fence?.onLost();
        throw new StoreUnavailable('This instance may no longer write.');
      }
      throw error;
    }
  }

  /** Repeats work that ran into another transaction's locks. */
  async #patiently<Result>(work: () => Promise<Result>): Promise<Result> {
    const giveUpAt = Date.now() + this.options.timeoutMs;
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof LockContention)) throw error;
        if (Date.now() > giveUpAt) throw new StoreUnavailable(error.message);
        await sleep(Math.random() * 20);
      }
    }
  }
}
