import { randomUUID } from 'node:crypto';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { z } from 'zod';
import { AggregateRoot, blankMemento } from 'ordertrail/kernel';
import {
  AggregateRows,
  defineAggregate,
  inserter,
  SqlMigration,
  updater,
} from 'ordertrail/persistence';

// An aggregate whose own table has constraints. Its mapping forgets `motto`, as a host's might.

const FIELDS = {
  handle: z.string(),
  points: z.int(),
  club: z.int().nullable(),
  motto: z.string().nullable(),
};
const initialState = { handle: '', points: 0, club: null, motto: null, isDeleted: false };
const handlers = {
  Set: (member, { data }) => ({ ...member, ...data }),
  Imported: (_member, { data }) => data,
};

export class Member extends AggregateRoot {
  constructor(origin, history = []) {
    super(handlers, origin, history);
  }

  static with(fields) {
    const member = new Member(blankMemento(randomUUID(), initialState));
    member.set(fields);
    return member;
  }

  set(data) {
    this.raise({ type: 'Set', data });
  }
}

@Entity('members')
class MemberEntity {
  @PrimaryColumn('uuid') id: string;
  @Column('int') version: number;
  @Column('timestamptz') updatedAt: string;
  @Column('nvarchar', { length: 200 }) handle: string;
  @Column('int') points: number;
  @Column('int', { nullable: true }) club: number;
}

class CreateMembers1900000000001 extends SqlMigration {
  statements(d) {
    const columns = `id ${d.uuid} NOT NULL, version ${d.int} NOT NULL, updated_at ${d.time} NOT NULL,
      handle ${d.text} NOT NULL, points ${d.int} NOT NULL, club ${d.int} NULL,
      CONSTRAINT points_not_negative CHECK (points >= 0),
      CONSTRAINT club_exists FOREIGN KEY (club) REFERENCES clubs (id)`;
    return [
      d.table('clubs', `id ${d.int} NOT NULL`, 'id'),
      d.table('members', columns, 'id'),
      `CREATE UNIQUE INDEX members_by_handle ON members (handle)`,
    ];
  }
}

const insert = inserter(MemberEntity);
const update = updater(MemberEntity, { expect: 'version' });

class MemberRows extends AggregateRows {
  constructor(database, type) {
    super(database, type, MemberEntity);
  }

  rowWrites(before, { id, version, updatedAt, state: { handle, points, club } }) {
    const row = { id, version, updatedAt, handle, points, club };
    return [before ? update([{ ...row, expected: before.version }]) : insert([row])];
  }

  toMemento({ id, version, updatedAt, handle, points, club }) {
    if (handle === 'unreadable') throw new TypeError('The mapping has tripped.');
    return { id, version, updatedAt, state: { ...initialState, handle, points, club } };
  }
}

export const defineMembers = (options = {}) =>
  defineAggregate({
    name: 'member',
    aggregate: Member,
    initialState,
    events: {
      Set: z.object(FIELDS).partial(),
      Imported: z.object({ ...FIELDS, isDeleted: z.boolean() }),
    },
    importEvent: 'Imported',
    changeOf: ({ after }) => ({ handle: after.state.handle }),
    rows: { Rows: MemberRows, entities: [MemberEntity], migrations: [CreateMembers1900000000001] },
    ...options,
  });
