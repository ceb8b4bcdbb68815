import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { ChangeFeed, StoreHealth } from '@ordertrail/engine/kernel';
import { Database, PersistenceAdmin } from '@ordertrail/engine/persistence';
import { IntentEntity } from '../../src/persistence/sync/intent.entity';
import { backUp } from '../../../../test/support/backups';
import { eventually } from '../../../../test/support/eventually';
import { hosting, optionsOf } from '../../../../test/support/gift-cards';
import { defineMembers, Member } from '../../../../test/support/members';
import {
  ARRANGEMENTS,
  describeEach,
  LAYOUTS,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';

useShortTimings();
const fresh = useFreshStores();
const members = defineMembers();
const withMembers = (env, PERSISTENCE, work, aggregate = members) =>
  hosting({ ...env, PERSISTENCE }, (host) => work({ ...host, store: host.cards }), { aggregate });

const join = async (store, fields, options = {}) =>
  (await store.create(Member.with(fields), options)).aggregate.id;
const set = (store, id, fields) => store.change(id, {}, (member) => member.set(fields));
const failureOf = (promise) => promise.then(JSON.stringify, (error) => error);
const handlesIn = async (database) =>
  (await database.sql('SELECT handle FROM members')).map(({ handle }) => handle).sort();

async function findings(admin, options = {}) {
  const found = [];
  await admin.verify({ ...options, onFinding: (finding) => found.push(finding) });
  return found;
}

describeEach(ARRANGEMENTS)('under $mode on $layout', ({ layout, mode }) => {
  test('a row that the database refuses is refused at once, by name, and nothing is stored', async () => {
    const { env, database } = await fresh(layout);
    const refusals = [
      [{ handle: 'ZQMARK' }, /members_by_handle|members\.handle/],
      [{ points: -1 }, /points_not_negative/],
      [{ club: 7 }, /club_exists|FOREIGN KEY/],
      ...(layout.startsWith('sqlite') ? [] : [[{ points: 3e9 }, /members\.points/]]),
    ];
    await withMembers(env, mode, async ({ app, store, admin }) => {
      await join(store, { handle: 'ZQMARK' });
      const id = await join(store, { handle: 'bob' });
      for (const [fields, constraint] of refusals) {
        const newcomer = Member.with({ handle: 'new', ...fields });
        for (const save of [
          () => store.create(newcomer, { idempotencyKey: 'k' }),
          () => set(store, id, fields),
        ]) {
          const { name, code, message } = await failureOf(save());
          expect([name, code, message]).toEqual([
            'RuleViolation',
            'member_row_refused',
            expect.stringMatching(constraint),
          ]);
          expect(message).not.toContain('ZQMARK');
        }
        expect(await store.load(newcomer.id)).toBeUndefined();
      }
      await expect(set(store, id, { motto: 'Onwards' })).rejects.toMatchObject({
        name: 'InvalidValue',
        field: 'motto',
      });
      expect([store.conflicts, (await store.load(id)).version]).toEqual([0, 0]);
      expect((await app.get(ChangeFeed).read(undefined, 9, () => false)).changes).toHaveLength(2);

      // A refusal has not used up the key, and a repeat is not taken for a refusal.
      const again = () => store.create(Member.with({ handle: 'cy' }), { idempotencyKey: 'k' });
      expect([(await again()).replayed, (await again()).replayed]).toEqual([false, true]);
      if (mode !== 'state') expect(await admin.verify()).toMatchObject({ agree: true, checked: 3 });
    });
    await withMembers(env, mode, () => {});
    expect(await handlesIn(database)).toEqual(['ZQMARK', 'bob', 'cy']);
  });

  test('a race for one aggregate is still decided again', async () => {
    const { env } = await fresh(layout);
    await withMembers(env, mode, (one) =>
      withMembers(env, mode, async (other) => {
        const id = await join(one.store, { handle: 'ada' });
        const score = ({ store }) =>
          store.change(id, {}, (member) => member.set({ points: member.state.points + 1 }));
        await Promise.all(Array.from({ length: 20 }, (_, n) => score(n % 2 ? one : other)));
        expect((await one.store.load(id)).state.points).toBe(20);
      }),
    );
  });
});

describeEach(LAYOUTS.filter((layout) => layout.includes('+')))('under events on %s', (layout) => {
  /** Lets `meanwhile` run once, between the next save's rehearsal and its append. */
  function beforeNextIntent(app, meanwhile) {
    const database = app.get(Database);
    const commit = database.commit.bind(database);
    const spy = jest.spyOn(database, 'commit').mockImplementation(async (subject, writes) => {
      if (writes[0]?.operation.entity === IntentEntity) {
        spy.mockRestore();
        await meanwhile();
      }
      return commit(subject, writes);
    });
  }

  async function withOneBlocked() {
    const stores = await fresh(layout);
    const loser = Member.with({ handle: 'ada' });
    let winner;
    await withMembers(stores.env, 'events', async ({ app, store }) => {
      beforeNextIntent(app, async () => (winner = await join(store, { handle: 'ada' })));
      expect(await failureOf(store.create(loser))).toMatchObject({
        name: 'BlockedRows',
        message: expect.stringMatching(`member-${loser.id} is blocked.*handle`),
      });
    });
    return { ...stores, winner, loser: loser.id };
  }

  test('a row that loses its race after the append blocks that aggregate alone', async () => {
    const { env, database, winner, loser } = await withOneBlocked();
    for (const mode of ['dual', 'state'])
      await expect(withMembers(env, mode, () => {})).rejects.toThrow(
        new RegExp(`events goes on.*${loser}`),
      );
    await withMembers(env, 'auto', async ({ app, store, admin, logged }) => {
      expect(logged.join()).toContain(`member-${loser} is blocked`);
      await join(store, { handle: 'bob' });
      await set(store, winner, { points: 1 });
      for (const repair of [false, true])
        expect(await findings(admin, { repair })).toMatchObject([
          { id: loser, kind: 'rows_blocked', repaired: false },
        ]);
      expect(await admin.rebuild()).toMatchObject({ rebuilt: 2, failed: 1 });
      await expect(admin.switch('state')).rejects.toThrow(loser);
      await expect(set(store, loser, { points: 1 })).rejects.toMatchObject({
        code: 'member_row_refused',
      });

      await set(store, loser, { handle: 'ada 2' });
      expect(await findings(admin)).toEqual([]);
      await eventually(async () => expect((await app.get(StoreHealth).backlog()).events).toBe(0));
      expect((await app.get(ChangeFeed).read(undefined, 9, () => false)).changes).toHaveLength(5);
    });
    expect(await handlesIn(database)).toEqual(['ada', 'ada 2', 'bob']);
  });

  test('blocked rows follow by themselves once the value is free', async () => {
    const { env, database, winner } = await withOneBlocked();
    await withMembers(env, 'events', async ({ store }) => {
      await set(store, winner, { handle: 'zed' });
      await eventually(async () => expect(await handlesIn(database)).toEqual(['ada', 'zed']));
    });
  });

  test('a stream whose rows can never be stored stops no start, not even of a new database', async () => {
    const { env, database } = await fresh(layout);
    const trusting = defineMembers({ trusted: true });
    const spoil = async ({ store }) => {
      await join(store, { handle: 'ada' });
      await expect(join(store, { handle: 'bob', points: -1 })).rejects.toThrow('is blocked');
    };
    await withMembers(env, 'events', spoil, trusting);
    const next = (await fresh(layout.split('+')[0])).database;
    for (const one of [database, next]) {
      await withMembers({ ...env, DATABASE_URL: one.url }, 'events', async ({ admin }) =>
        expect(await findings(admin)).toMatchObject([
          { kind: 'rows_blocked', detail: expect.stringContaining('points_not_negative') },
        ]),
      );
      expect(await handlesIn(one)).toEqual(['ada']);
    }
  });
});

test('restored rows catch up, though each has to wait for a value that the next gives up', async () => {
  const { env, database } = await fresh('sqlite+sqlite');
  const ids = await withMembers(env, 'events', async ({ store }) => {
    const joined = [];
    for (const handle of 'abcde') joined.push(await join(store, { handle }));
    return joined;
  });
  const restore = await backUp(database);
  await withMembers(env, 'events', async ({ store }) => {
    // The log then has the members in the opposite order to the one in which their rows can follow.
    for (const id of ids) await set(store, id, { points: 1 });
    for (const n of [4, 3, 2, 1, 0]) await set(store, ids[n], { handle: 'bcdef'[n] });
  });
  await restore();
  await withMembers(env, 'events', async () =>
    expect(await handlesIn(database)).toEqual([...'bcdef']),
  );
});

test.each(['events', 'dual'])(
  'restored rows catch up under %s with a swap of values',
  async (mode) => {
    const { env, database } = await fresh('sqlite+sqlite');
    const [a, b] = await withMembers(env, mode, async ({ store }) => [
      await join(store, { handle: 'a', points: 1 }),
      await join(store, { handle: 'b', points: 2 }),
    ]);
    const restore = await backUp(database);
    await withMembers(env, mode, async ({ store }) => {
      for (const [id, handle] of [
        [a, 'spare'],
        [b, 'a'],
        [a, 'b'],
      ])
        await set(store, id, { handle });
    });
    await restore();
    await withMembers(env, mode, async ({ app, admin }) => {
      expect(await findings(admin)).toEqual([]);
      const { changes } = await app.get(ChangeFeed).read(undefined, 9, () => false);
      expect(changes.map(({ handle }) => handle)).toEqual(['a', 'b', 'spare', 'a', 'b']);
    });
    expect(await database.sql('SELECT handle, points FROM members ORDER BY handle')).toEqual([
      { handle: 'a', points: 2 },
      { handle: 'b', points: 1 },
    ]);
  },
);

test('an import stores rows that refer to later ones, and names one that it never can', async () => {
  const [from, to] = [await fresh('sqlite'), await fresh('sqlite')];
  const lines = await withMembers(from.env, 'dual', async ({ store, admin }) => {
    await from.database.sql('INSERT INTO clubs VALUES (7)');
    for (const points of [4, 3, 2, 1]) await join(store, { handle: `m${points}`, points, club: 7 });
    return Readable.from(admin.export()).toArray();
  });
  const file = `${to.database.path}.jsonl`;
  writeFileSync(file, lines.join('\n'));
  const admin = new PersistenceAdmin(optionsOf(to.env), [members]);
  await expect(admin.import(file)).rejects.toMatchObject({
    name: 'OperatorError',
    message: expect.stringMatching(/refuses the rows of member-.*FOREIGN KEY/),
  });
  await to.database.sql('INSERT INTO clubs VALUES (7)');
  // As a foreign key from each member to the one with a point more would.
  await to.database.sql(`CREATE TRIGGER mentor BEFORE INSERT ON members
    WHEN NEW.points < 4 AND NOT EXISTS (SELECT 1 FROM members WHERE points = NEW.points + 1)
    BEGIN SELECT RAISE(ABORT, 'no mentor'); END`);
  expect(await admin.import(file)).toMatchObject({ imported: 4 });
  expect(await handlesIn(to.database)).toEqual(['m1', 'm2', 'm3', 'm4']);
});

describeEach(LAYOUTS)('rows that their mapping cannot read, on %s', (layout) => {
  async function spoilt(mode) {
    const { env, database } = await fresh(layout);
    const id = await withMembers(env, mode, ({ store }) => join(store, { handle: 'ada' }));
    await database.sql(`UPDATE members SET handle = 'unreadable'`);
    return { env, database, id };
  }

  test('are written again under events', async () => {
    const { env, database, id } = await spoilt('events');
    await withMembers(env, 'events', async ({ admin }) => {
      expect(await findings(admin)).toMatchObject([{ id, kind: 'rows_unreadable' }]);
      expect(await admin.rebuild()).toMatchObject({ rebuilt: 1, failed: 0 });
      expect(await findings(admin)).toEqual([]);
    });
    expect(await handlesIn(database)).toEqual(['ada']);
  });

  test('are the truth under dual, and stay until the operator keeps the stream', async () => {
    const { env, database, id } = await spoilt('dual');
    await expect(withMembers(env, 'events', () => {})).rejects.toThrow(id);
    await withMembers(env, 'dual', async ({ store, admin }) => {
      await expect(store.load(id)).rejects.toThrow(`The rows of member ${id} cannot be read`);
      expect(await admin.rebuild()).toMatchObject({ rebuilt: 0, failed: 1 });
      expect(await findings(admin, { repair: true })).toMatchObject([{ repaired: false }]);
      expect(await handlesIn(database)).toEqual(['unreadable']);
      expect(await admin.resolve({ ids: [id], keep: 'stream' })).toMatchObject([
        { id, kept: 'stream' },
      ]);
      expect((await store.load(id)).state.handle).toBe('ada');
      expect(await findings(admin)).toEqual([]);
    });
  });
});
