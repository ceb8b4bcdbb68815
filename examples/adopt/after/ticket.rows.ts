import type { Memento } from '@ordertrail/engine/kernel';
import { AggregateRows, inserter, SqlMigration, updater } from '@ordertrail/engine/persistence';
import type { AggregateType, Database, Write } from '@ordertrail/engine/persistence';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { State } from './ticket.aggregate.js';

class AdoptTickets1900000000000 extends SqlMigration {
  statements(): string[] {
    // The defaults serve the rows that are there, and those that old instances go on inserting.
    return [
      `ALTER TABLE public.ticket
         ADD uuid uuid NOT NULL UNIQUE DEFAULT gen_random_uuid(),
         ADD version integer NOT NULL DEFAULT 0,
         ADD "deletedAt" timestamptz(3),
         ALTER "updatedAt" TYPE timestamptz(3)`,
    ];
  }
}

@Entity('ticket', { schema: 'public' })
class TicketRow {
  @PrimaryColumn('uuid', { name: 'uuid' }) id!: string;
  @Column('int') version!: number;
  @Column('timestamptz', { name: 'updatedAt' }) updatedAt!: string;
  @Column('int', { name: 'id' }) number!: number;
  @Column('text') title!: string;
  @Column('text', { name: 'assignedTo', nullable: true }) assignedTo!: string | null;
  @Column('timestamptz', { name: 'deletedAt', nullable: true }) deletedAt!: string | null;
}

const insert = inserter(TicketRow);
const update = updater(TicketRow, { expect: 'version' });

class Rows extends AggregateRows<Memento<State>> {
  constructor(database: Database, type: AggregateType) {
    super(database, type, TicketRow);
  }

  protected rowWrites(before: Memento<State> | undefined, after: Memento<State>): Write[] {
    const { id, version, updatedAt, state } = after;
    const { isDeleted, ...fields } = state;
    const row = { id, version, updatedAt, ...fields, deletedAt: isDeleted ? updatedAt : null };
    return [before ? update([{ ...row, expected: before.version }]) : insert([row])];
  }

  protected toMemento({ id, version, updatedAt, deletedAt, ...fields }: TicketRow): Memento<State> {
    return { id, version, updatedAt, state: { ...fields, isDeleted: deletedAt !== null } };
  }
}

export const rows = { Rows, entities: [TicketRow], migrations: [AdoptTickets1900000000000] };
