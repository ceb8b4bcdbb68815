import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { erasedAtOf } from '../../kernel/personal';
import type { Database } from '../database/database';
import { type Ddl, SqlMigration } from '../database/migrations/ddl';
import { inserter, updater, type Write } from '../database/operation';
import { AggregateRows, type Stored } from './aggregate-rows';
import { type AggregateType, type RowMapping, storedState } from './aggregate-type';
import { EventCodec } from './event-codec';

/**
 * One table, with the state as JSON. That is written and read as the data of the import event is, so
 * the same defaults and upcasters serve, and a change of shape needs no migration.
 */
export function jsonRows<A extends Aggregate>(name: string): RowMapping<A> {
  const table = `${name}_rows`;

  @Entity(table)
  class Row {
    @PrimaryColumn('uuid') id!: string;
    @Column('int') version!: number;
    @Column('timestamptz') updatedAt!: string;
    @Column('timestamptz', { nullable: true }) erasedAt!: string | null;
    @Column('int') schemaVersion!: number;
    @Column('json') state!: object;
  }

  class CreateRows extends SqlMigration {
    // TypeORM wants a time at the end of a migration's name.
    readonly name = `${table}1798400000001`;

    statements(d: Ddl): string[] {
      const columns = `id ${d.uuid} NOT NULL, version ${d.int} NOT NULL, updated_at ${d.time} NOT NULL,
        erased_at ${d.time} NULL, schema_version ${d.int} NOT NULL, state ${d.json} NOT NULL`;
      return [d.table(table, columns, 'id')];
    }
  }

  const [insert, update] = [inserter(Row), updater(Row, { expect: 'version' })];

  class Rows extends AggregateRows<MementoOf<A>> {
    readonly #type: AggregateType;
    readonly #codec: EventCodec<Aggregate>;

    constructor(database: Database, type: AggregateType) {
      super(database, type, Row);
      this.#type = type;
      this.#codec = new EventCodec(type);
    }

    protected rowWrites(before: MementoOf<A> | undefined, after: MementoOf<A>): Write[] {
      const { id, version, updatedAt, state } = after;
      const schemaVersion = this.#codec.stateVersion;
      const erasedAt = erasedAtOf(state) ?? null;
      const row = {
        id,
        version,
        updatedAt,
        erasedAt,
        schemaVersion,
        state: storedState(this.#type, state),
      };
      return [before ? update([{ ...row, expected: before.version }]) : insert([row])];
    }

    /** These rows are read as the import event is, which `checkState` has tried. */
    override checkMapping(): void {}

    /** A state of an earlier shape is not stale: it is upcast whenever it is read. */
    protected override differingColumns(stored: Stored<MementoOf<A>>): string[] {
      return super.differingColumns(stored).filter((column) => column.endsWith('.erased_at'));
    }

    protected toMemento(row: Row): MementoOf<A> {
      const { id, version, updatedAt } = row;
      return { id, version, updatedAt, state: this.#codec.decodeState(row) };
    }
  }

  return { Rows, entities: [Row], migrations: [CreateRows] };
}
