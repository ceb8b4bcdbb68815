import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Test } from '@nestjs/testing';
import { EventStoreBehind } from '@ordertrail/engine/kernel';
import {
  defineAggregate,
  PersistenceAdmin,
  PersistenceModule,
} from '@ordertrail/engine/persistence';
import { DataSource } from 'typeorm';
import { events, initialState, TicketAggregate } from '../../examples/adopt/after/ticket.aggregate';
import { rows } from '../../examples/adopt/after/ticket.rows';
import { Ticket } from '../../examples/adopt/before/ticket.entity';
import { follow } from '../support/following';
import { engineTarball, folder } from '../support/installing';
import { IS_FULL } from '../support/matrix';
import { ROOT } from '../support/shell';
import { SERVERS, useFreshStores } from '../support/stores';

const EXAMPLE = join(ROOT, 'examples/adopt');
const onPostgres = SERVERS.postgres ? describe : describe.skip;
const fresh = useFreshStores();

onPostgres('the guide to adopting the engine', () => {
  test("runs as printed, and its files are the example's", async () => {
    const cwd = folder('adopt');
    cpSync(EXAMPLE, cwd, { recursive: true });
    const page = readFileSync(join(ROOT, 'docs/adopting.md'), 'utf8');
    const { database } = await fresh('postgres');
    const env = { ENGINE: await engineTarball(), DATABASE_URL: database.url };
    const files = await follow(cwd, page, 12, env);
    const after = readdirSync(join(EXAMPLE, 'after')).map((name) => [
      `src/${name}`,
      readFileSync(join(EXAMPLE, 'after', name), 'utf8'),
    ]);
    expect(files.map(([, file, text]) => [file, text]).sort()).toEqual(after.sort());
  }, 900_000);
});

// The example's mapping, with an index and a unique value for the guide's claims about those.
const tickets = defineAggregate({
  name: 'ticket',
  aggregate: TicketAggregate,
  initialState,
  events,
  importEvent: 'Imported',
  rows,
  indexes: { title: (state) => state.title },
  unique: { number: (state) => String(state.number) },
});
const logger = { log() {}, warn() {}, error() {} };

/** The stock application's connection, with the tickets a, b and c. */
async function stock(closing) {
  const { database } = await fresh('postgres');
  const own = new DataSource({ type: 'postgres', url: database.url, entities: [Ticket] });
  closing.push(() => own.destroy());
  await (await own.initialize()).synchronize();
  await own.manager.save(Ticket, [{ title: 'a' }, { title: 'b' }, { title: 'c' }]);
  const options = { databaseUrl: database.url, databaseSchema: 'ordertrail', logger };
  return { own, options, admin: new PersistenceAdmin({ ...options, mode: 'auto' }, [tickets]) };
}

/** Each renames a to A, deletes b and inserts D. */
const WRITERS = {
  'repository.save': async ({ manager }) => {
    await manager.save(Ticket, [{ id: 1, title: 'A' }, { title: 'D' }]);
    await manager.delete(Ticket, 2);
  },
  'raw SQL': (own) =>
    own.query(`UPDATE ticket SET title = 'A' WHERE id = 1; DELETE FROM ticket WHERE id = 2;
      INSERT INTO ticket (title) VALUES ('D')`),
};

onPostgres('beside the engine', () => {
  let closing;
  const close = async () => {
    for (const step of closing.splice(0).reverse()) await step();
  };
  beforeEach(() => void (closing = []));
  afterEach(close);

  async function adopted(mode) {
    const { own, options, admin } = await stock(closing);
    const imports = [
      PersistenceModule.forRoot({ ...options, mode }),
      PersistenceModule.forFeature([tickets]),
    ];
    const module = await (await Test.createTestingModule({ imports }).compile()).init();
    let closed;
    const stop = () => (closed ??= module.close());
    closing.push(stop);
    const store = module.get(tickets.token);
    // This waits until the indexes are filled.
    await store.find({ title: 'a', number: '1' });
    return { own, admin, store, stop };
  }

  test('a taken table name is named, and a schema avoids it', async () => {
    const { own, options, admin } = await stock(closing);
    await own.query('CREATE TABLE events (id int)');
    const inPublic = new PersistenceAdmin({ databaseUrl: options.databaseUrl, logger }, [tickets]);
    await expect(inPublic.migrate()).rejects.toThrow(/table "events".*databaseSchema/);
    expect(await own.query("SELECT to_regclass('outbox') AS it")).toEqual([{ it: null }]);
    expect(await admin.switch('state')).toMatchObject({ to: 'state' });
  });

  test('an old instance with `synchronize` drops the new columns', async () => {
    const { own, admin } = await stock(closing);
    await admin.switch('state');
    expect(await own.query('SELECT uuid FROM ticket')).toHaveLength(3);
    await own.synchronize();
    await expect(own.query('SELECT uuid FROM ticket')).rejects.toThrow(/does not exist/);
  });

  test("an old instance shows deleted tickets, and its change can be lost to the engine's", async () => {
    const { own, store } = await adopted('state');
    const [{ uuid }] = await own.query('SELECT uuid FROM ticket WHERE id = 1');
    await store.change(uuid, {}, async (ticket) => {
      await own.manager.save(Ticket, { id: 1, title: 'A' });
      ticket.remove();
    });
    expect(await own.manager.findOneBy(Ticket, { id: 1 })).toMatchObject({ title: 'a' });
  });

  describe.each(Object.keys(WRITERS).slice(0, IS_FULL ? 2 : 1))(
    'an update, a delete and an insert by %s',
    (writer) => {
      const FINDINGS = { 1: 'fields_differ', 2: 'rows_missing', 4: 'stream_missing' };

      async function written(mode) {
        const app = await adopted(mode);
        const { own, admin, store } = app;
        const uuids = {};
        const read = () => own.query('SELECT id, uuid, title FROM ticket ORDER BY id');
        for (const { id, uuid } of await read()) uuids[id] = uuid;
        await WRITERS[writer](own);
        for (const { id, uuid } of await read()) uuids[id] = uuid;
        const it = {
          ...app,
          uuids,
          titles: async () => (await read()).map(({ title }) => title).join(''),
          load: async (id) => (await store.load(uuids[id]))?.state.title,
          history: async (id) =>
            (await store.history(uuids[id])).events.map(
              ({ type, data }) => `${type} ${data.title}`,
            ),
          /** The titles that `find` knows. */
          async found() {
            const pages = await Promise.all([...'aAbcD'].map((title) => store.find({ title })));
            return [...'aAbcD'].filter((_, n) => pages[n].aggregates.length > 0).join('');
          },
          async findings() {
            const kinds = {};
            const numberOf = (uuid) => Object.keys(uuids).find((id) => uuids[id] === uuid);
            await admin.verify({ onFinding: ({ id, kind }) => (kinds[numberOf(id)] = kind) });
            return kinds;
          },
        };
        expect(await it.titles()).toBe('AcD');
        expect(await it.found()).not.toMatch(/[AD]/);
        return it;
      }

      test('under state are loaded and imported, and a rebuild brings the indexes along', async () => {
        const { admin, store, stop, load, own, found } = await written('state');
        expect([await load(1), await load(2), await load(4)]).toEqual(['A', undefined, 'D']);
        await expect(admin.verify()).rejects.toThrow(/keeps no events/);
        await expect(store.create(TicketAggregate.open(2, 'b'))).rejects.toThrow(/has that number/);
        expect(await admin.rebuild()).toMatchObject({ mode: 'state', rebuilt: 2, failed: 0 });
        expect(await found()).toBe('AcD');
        await store.create(TicketAggregate.open(2, 'b'));
        await stop();
        await admin.switch('dual');
        const imported = await own.query(`SELECT data->>'title' AS title FROM ordertrail.events`);
        expect(imported.map(({ title }) => title).sort()).toEqual(['A', 'D', 'b', 'c']);
        expect(await admin.verify()).toMatchObject({ agree: true });
      });

      test('under dual are loaded and reported, and a repair keeps all but the delete', async () => {
        const { admin, load, findings, titles, history, found } = await written('dual');
        expect([await load(1), await load(2), await load(4)]).toEqual(['A', undefined, 'D']);
        expect(await findings()).toEqual(FINDINGS);
        expect(await admin.verify({ repair: true })).toMatchObject({ agree: true });
        expect([await titles(), await found()]).toEqual(['AbcD', 'AbcD']);
        expect(await history(1)).toEqual(['Imported a', 'Imported A']);
        expect(await history(4)).toEqual(['Imported D']);
      });

      test('under dual stop a switch, and get no event from a rebuild', async () => {
        const { admin, stop, findings, titles, found } = await written('dual');
        await admin.rebuild();
        expect([await titles(), await found()]).toEqual(['AbcD', 'AbcD']);
        expect(await findings()).toEqual({ 1: 'fields_differ', 4: 'stream_missing' });
        await stop();
        await expect(admin.switch('events')).rejects.toThrow(/switch has stopped/);
      });

      test.each([
        ['a repair', (admin) => admin.verify({ repair: true }), { repaired: 2, agree: false }],
        ['a rebuild', (admin) => admin.rebuild(), { failed: 1 }],
      ])('under events are undone by %s, but for the insert', async (_name, mend, report) => {
        const { admin, uuids, load, findings, titles, found } = await written('events');
        expect([await load(1), await load(2)]).toEqual(['a', 'b']);
        await expect(load(4)).rejects.toThrow(EventStoreBehind);
        expect(await findings()).toEqual(FINDINGS);
        expect(await mend(admin)).toMatchObject(report);
        expect([await titles(), await found()]).toEqual(['abcD', 'abc']);
        expect(await findings()).toEqual({ 4: 'stream_missing' });
        await admin.resolve({ ids: [uuids[4]], keep: 'rows' });
        expect(await load(4)).toBe('D');
        await admin.verify({ repair: true });
        expect([await found(), await findings()]).toEqual(['abcD', {}]);
      });

      test('under events stop a switch, and the next change undoes the update', async () => {
        const { admin, store, stop, uuids, titles } = await written('events');
        await store.change(uuids[1], {}, (ticket) => ticket.assign('Ada'));
        expect(await titles()).toBe('acD');
        await stop();
        await expect(admin.switch('dual')).rejects.toThrow(/switch has stopped/);
      });
    },
  );
});
