import { NIL } from 'uuid';
import type { Memento } from '../../../kernel/aggregate-root';
import type { Lookup } from '../../database/batching/batched-lookup';
import type { Database } from '../../database/database';
import { RowRefused } from '../../database/errors';
import { deleter, type EntityClass, type Write, type Writer } from '../../database/operation';
import type { IndexRow } from './define-projections';
import { Projection, type ProjectionType } from './projection';

export interface UniqueRow extends IndexRow {
  /**
   * The primary key is the value with its slot. NIL is the claim, which only one aggregate can hold.
   * An aggregate that is deleted, erased, or a duplicate from before the index has its id here.
   */
  slot: string;
  isErased: boolean;
  /** NIL, unless the claim was committed with an intent to append that is not yet finished. */
  intentId: string;
}

export class ValueTaken extends RowRefused {
  constructor(
    readonly index: string,
    holder: string,
  ) {
    super(`its ${index} is that of ${holder} too`);
  }
}

/** An index whose primary key lets one aggregate at a time claim a value. */
export class UniqueIndex<M extends Memento<object>> extends Projection<M> {
  readonly #byValue: Lookup<{ value: string }, UniqueRow>;
  readonly #claim: Lookup<Pick<UniqueRow, 'value' | 'slot'>, UniqueRow>;
  readonly #removeByIntent: Writer<Pick<UniqueRow, 'aggregateId' | 'intentId'>>;

  constructor(database: Database, type: ProjectionType<M>) {
    super(database, type);
    const entity = type.entity as EntityClass<UniqueRow>;
    this.#byValue = database.lookupBy(entity, 'value');
    this.#claim = database.lookup({ entity, keys: { value: 'value', slot: 'slot' } });
    this.#removeByIntent = deleter(entity, ['aggregateId', 'intentId']);
  }

  /** A value of `after` may have been claimed with an intent, which this claim then replaces. */
  override rewrite(before: M | undefined, after: M): Write[] {
    return [this.layout.remove(this.type.rows(after)), ...super.rewrite(before, after)];
  }

  /** As `rewrite`, for an aggregate whose values may be taken already. */
  async rewriteAsDuplicate(memento: M): Promise<Write[]> {
    const rows = (this.type.rows(memento) as UniqueRow[]).map(async (row) =>
      (await this.#holderOf(row)) ? { ...row, slot: memento.id } : row,
    );
    return [this.removeAll(memento.id), this.insert(await Promise.all(rows))];
  }

  claimsIn(writes: readonly Write[]): UniqueRow[] {
    const inserts = writes.filter((write) => this.isInsert(write));
    return inserts.flatMap(({ rows }) => rows as UniqueRow[]).filter(({ slot }) => slot === NIL);
  }

  isInsert({ operation }: Write): boolean {
    return operation.verb === 'insert' && operation.entity === this.type.entity;
  }

  /** The claims among these writes alone, to be committed with an intent. */
  reserve(writes: readonly Write[], intentId: string): Write {
    return this.insert(this.claimsIn(writes).map((row) => ({ ...row, intentId })));
  }

  release(aggregateId: string, intentId: string): Write {
    return this.#removeByIntent([{ aggregateId, intentId }]);
  }

  /** A claim that may yet be withdrawn refuses nobody: a save that meets it is tried again. */
  async taken(claims: readonly UniqueRow[]): Promise<ValueTaken | undefined> {
    const holders = await Promise.all(claims.map((row) => this.#holderOf(row)));
    const holder = holders.find((row) => row?.intentId === NIL);
    return holder && new ValueTaken(this.type.index!.name, holder.aggregateId);
  }

  /** As `taken`, but it sees duplicates too, which keep their value when its claim is given up. */
  async sharing(claims: readonly UniqueRow[]): Promise<ValueTaken | undefined> {
    for (const { value, aggregateId } of claims) {
      const other = (await this.#byValue({ value })).find(
        (row) => row.aggregateId !== aggregateId && row.intentId === NIL && isInUse(row),
      );
      if (other) return new ValueTaken(this.type.index!.name, other.aggregateId);
    }
    return undefined;
  }

  /** The rows of an aggregate that had its value before the index was added, and lost the claim. */
  async duplicatesOf(memento: M): Promise<UniqueRow[]> {
    return (await this.rowsOf(memento)).filter((row) => row.slot !== NIL && isInUse(row));
  }

  /** It leaves alone what a later change has claimed with its intent. */
  protected override removeAll(aggregateId: string): Write {
    return this.release(aggregateId, NIL);
  }

  protected override async rowsOf(memento: M): Promise<UniqueRow[]> {
    return ((await super.rowsOf(memento)) as UniqueRow[]).filter((row) => row.intentId === NIL);
  }

  protected override properties(): { key: string[]; all: string[] } {
    return { key: ['value', 'aggregateId'], all: ['value', 'isDeleted', 'isErased'] };
  }

  async #holderOf({ value, aggregateId }: UniqueRow): Promise<UniqueRow | undefined> {
    return (await this.#claim({ value, slot: NIL })).find((row) => row.aggregateId !== aggregateId);
  }
}

const isInUse = ({ isDeleted, isErased }: UniqueRow): boolean => !isDeleted && !isErased;
