import { Column, Entity, PrimaryColumn } from 'typeorm';
import { z } from 'zod';
import {
  AggregateRoot,
  blankMemento,
  type EventsOf,
  type Handlers,
  type Memento,
  type Stamped,
  type TypeOf,
} from 'ordertrail/kernel';
import {
  AggregateRows,
  type AggregateType,
  type Database,
  type Ddl,
  defineAggregate,
  inserter,
  SqlMigration,
  updater,
  type Write,
} from 'ordertrail/persistence';

// A second aggregate, whole: the domain, the stored form of its events, and its rows.

const TallyState = z.object({ total: z.int(), isDeleted: z.boolean() });
type TallyState = TypeOf<typeof TallyState>;

const TALLY_EVENTS = { Counted: z.object({ amount: z.int() }), TallyImported: TallyState };
type TallyEvent = EventsOf<typeof TALLY_EVENTS>;

export class Tally extends AggregateRoot<TallyState, TallyEvent> {
  static readonly #handlers: Handlers<TallyState, TallyEvent> = {
    Counted: (tally, { data }) => ({ ...tally, total: tally.total + data.amount }),
    TallyImported: (_tally, { data }) => data,
  };

  constructor(origin: Memento<TallyState>, history?: readonly Stamped<TallyEvent>[]) {
    super(Tally.#handlers, origin, history);
  }

  static fromEvents(id: string, history: readonly Stamped<TallyEvent>[] = []): Tally {
    return new Tally(blankMemento(id, { total: 0, isDeleted: false }), history);
  }

  count(amount: number): void {
    this.raise({ type: 'Counted', data: { amount } });
  }
}

@Entity('tallies')
class TallyEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('int')
  version!: number;

  @Column('timestamptz')
  updatedAt!: string;

  @Column('int')
  total!: number;
}

class CreateTallies1900000000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    const columns = `id ${d.uuid} NOT NULL, version ${d.int} NOT NULL,
      updated_at ${d.time} NOT NULL, total ${d.int} NOT NULL`;
    return [d.table('tallies', columns, 'id')];
  }
}

const insert = inserter(TallyEntity);
const update = updater(TallyEntity, { expect: 'version' });

class TallyRows extends AggregateRows<Memento<TallyState>> {
  constructor(database: Database, type: AggregateType) {
    super(database, type, TallyEntity);
  }

  protected rowWrites(
    before: Memento<TallyState> | undefined,
    after: Memento<TallyState>,
  ): Write[] {
    const { id, version, updatedAt, state } = after;
    const row = { id, version, updatedAt, total: state.total };
    return [before ? update([{ ...row, expected: before.version }]) : insert([row])];
  }

  protected toMemento({ id, version, updatedAt, total }: TallyEntity): Memento<TallyState> {
    return { id, version, updatedAt, state: { total, isDeleted: false } };
  }
}

export const tallies = defineAggregate({
  name: 'tally',
  aggregate: Tally,
  initialState: { total: 0, isDeleted: false },
  events: TALLY_EVENTS,
  importEvent: 'TallyImported',
  upcasters: {
    // Schema version 1 counted dozens, and version 2 had the amount as text.
    Counted: [
      ({ dozens }) => ({ amount: String(Number(dozens) * 12) }),
      ({ amount }) => ({ amount: Number(amount) }),
    ],
  },
  rows: { Rows: TallyRows, entities: [TallyEntity], migrations: [CreateTallies1900000000000] },
});
