import { randomUUID } from 'node:crypto';
import { Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { z } from 'zod';
import { AggregateRoot, blankMemento } from '@ordertrail/engine/kernel';
import {
  AggregateRows,
  defineAggregate,
  deleter,
  inserter,
  SqlMigration,
  updater,
} from '@ordertrail/engine/persistence';
import { hosting } from '../../../../test/support/gift-cards';
import { randomFrom } from '../../../../test/support/random';
import { databaseLayouts, useFreshStores } from '../../../../test/support/stores';

const fresh = useFreshStores();
const State = z.object({ budget: z.int(), players: z.array(z.string()), isDeleted: z.boolean() });
const initialState = { budget: 0, players: [], isDeleted: false };

class Team extends AggregateRoot {
  constructor(origin, history = []) {
    super({ Set: (_team, { data }) => data, Imported: (_team, { data }) => data }, origin, history);
  }
}

@Entity('teams')
class TeamEntity {
  @PrimaryColumn('uuid') id: string;
  @Column('int') version: number;
  @Column('timestamptz') updatedAt: string;
  @Column('int') budget: number;
  @OneToMany('PlayerEntity', 'team') players: object[];
}

@Entity('players')
class PlayerEntity {
  @PrimaryColumn('uuid') teamId: string;
  @PrimaryColumn('varchar', { length: 9 }) name: string;
  @Column('int') place: number;
  @ManyToOne('TeamEntity', 'players') @JoinColumn({ name: 'team_id' }) team: object;
}

class CreateTeams1900000000002 extends SqlMigration {
  statements(d) {
    const team = `id ${d.uuid} NOT NULL, version ${d.int} NOT NULL, updated_at ${d.time} NOT NULL, budget ${d.int} NOT NULL`;
    const player = `team_id ${d.uuid} NOT NULL, name ${d.code(9)} NOT NULL, place ${d.int} NOT NULL`;
    return [d.table('teams', team, 'id'), d.table('players', player, 'team_id, name')];
  }
}

const [insert, insertPlayers] = [inserter(TeamEntity), inserter(PlayerEntity)];
const update = updater(TeamEntity, { expect: 'version' });
const updateStamp = updater(TeamEntity, { expect: 'version', set: ['version', 'updatedAt'] });
const removePlayers = deleter(PlayerEntity, ['teamId']);
let slip;

class TeamRows extends AggregateRows {
  constructor(database, type) {
    super(database, type, TeamEntity);
  }

  rowWrites(before, { id, version, updatedAt, state: { budget, players } }) {
    const row = { id, version, updatedAt, budget, expected: before?.version };
    const children = players.map((name, place) => ({ teamId: id, name, place }));
    if (!before) return [insert([row]), insertPlayers(children)];
    const main = (slip === 'leaves a column out' ? updateStamp : update)([row]);
    if (slip === 'writes no children') return [main];
    if (slip === 'only adds children')
      return [
        main,
        insertPlayers(children.filter(({ name }) => !before.state.players.includes(name))),
      ];
    return [main, insertPlayers(children), removePlayers([{ teamId: id }])];
  }

  toMemento({ id, version, updatedAt, budget, players }) {
    if (slip !== 'does not sort') players.sort((a, b) => a.place - b.place);
    const state = { budget, players: players.map(({ name }) => name), isDeleted: false };
    return { id, version, updatedAt, state };
  }
}

const teams = defineAggregate({
  ...{ name: 'team', aggregate: Team, initialState, importEvent: 'Imported' },
  events: { Set: State, Imported: State },
  rows: {
    Rows: TeamRows,
    entities: [TeamEntity, PlayerEntity],
    migrations: [CreateTeams1900000000002],
  },
});

for (const layout of databaseLayouts())
  test(`a mapping with a slip is refused wherever it would lose a change, on ${layout}`, async () => {
    const { below } = randomFrom(34);
    const set = (team) => {
      const players = [...new Set(Array.from({ length: below(4) }, () => 'abc'[below(3)]))];
      team.raise({ type: 'Set', data: { budget: below(2), players, isDeleted: false } });
    };
    const work = async ({ cards: store }) => {
      for (slip of [
        'none',
        'leaves a column out',
        'writes no children',
        'only adds children',
        'does not sort',
      ]) {
        let team = new Team(blankMemento(randomUUID(), initialState));
        team.raise({ type: 'Set', data: initialState });
        await store.create(team);
        const refusals = [];
        for (let save = 0; save < 25; save++) {
          await store.change(team.id, {}, set).then(
            ({ aggregate }) => (team = aggregate),
            ({ name, field }) => refusals.push(`${name} ${field}`),
          );
          expect([slip, (await store.load(team.id)).memento]).toEqual([slip, team.memento]);
        }
        expect([slip, refusals.length > 0]).toEqual([slip, slip !== 'none']);
        for (const refusal of refusals) expect(refusal).toMatch(/^InvalidValue (budget|players)/);
      }
    };
    await hosting({ ...(await fresh(layout)).env, PERSISTENCE: 'state' }, work, {
      aggregate: teams,
    });
  });
