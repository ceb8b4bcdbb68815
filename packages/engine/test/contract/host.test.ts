import { TypeOrmModule } from '@nestjs/typeorm';
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { z } from 'zod';
import { GiftCard, giftCards, hosting, optionsOf } from '../../../../test/support/gift-cards';
import { events, initialState } from '../../../../examples/gift-cards/src/gift-card';
import { blankMemento, ChangeFeed } from '@ordertrail/engine/kernel';
import {
  defineAggregate,
  PersistenceAdmin,
  PersistenceModule,
} from '@ordertrail/engine/persistence';
import { markersIn } from '../../../../test/support/markers';
import {
  describeEach,
  LAYOUTS,
  temporaryFolder,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';

useShortTimings();
const fresh = useFreshStores();
const PAYER = 'ZQMARK-payer';
const DEFINITION = {
  name: 'gift_card',
  aggregate: GiftCard,
  initialState,
  events,
  importEvent: 'Imported',
};

const issue = async (cards, balance = 100, options = {}) =>
  (await cards.create(GiftCard.issue(balance, PAYER), options)).aggregate;
const redeem = (cards, id, amount, options = {}) =>
  cards.change(id, options, (card) => card.redeem(amount));
const nameOf = (outcome) =>
  outcome.then(
    ({ replayed }) => (replayed ? 'replayed' : 'done'),
    ({ name }) => name,
  );

describeEach(LAYOUTS)('a host with gift cards on %s', (layout) => {
  test('two instances lose no race and repeat no request, through every mode', async () => {
    const { env } = await fresh(layout);
    const auto = { ...env, PERSISTENCE: 'auto' };
    const request = fc.record({ key: fc.nat(7), instance: fc.nat(1) });
    const rounds = fc.sample(fc.array(request, { minLength: 10, maxLength: 10 }), {
      seed: 7,
      numRuns: 4,
    });
    await hosting(auto, (one) =>
      hosting(auto, async (other) => {
        const { id } = await issue(one.cards, 1000);
        let balance = 1000;
        for (const [round, mode] of ['state', 'events', 'dual', undefined].entries()) {
          const outcomes = await Promise.all(
            rounds[round].map(({ key, instance }) =>
              nameOf(
                redeem([one, other][instance].cards, id, 1, { idempotencyKey: `${round}/${key}` }),
              ),
            ),
          );
          const keys = new Set(rounds[round].map(({ key }) => key)).size;
          expect(outcomes.sort()).toEqual([
            ...Array(keys).fill('done'),
            ...Array(10 - keys).fill('replayed'),
          ]);
          expect((await other.cards.load(id)).state.balance).toBe((balance -= keys));
          if (mode) await one.admin.switch(mode);
        }
        expect(await one.admin.verify()).toMatchObject({ agree: true, checked: 1 });
        expect(await one.admin.status()).toMatchObject({
          mode: 'dual',
          aggregates: { gift_card: 1 },
        });
        // Nest has one logger for the process.
        expect(other.logged).toContain('Following the switch to events');
      }),
    );
  });

  test.each(['dual', 'events'])(
    'an erasure under %s leaves the payer nowhere',
    async (PERSISTENCE) => {
      const stores = await fresh(layout);
      await hosting({ ...stores.env, PERSISTENCE }, async ({ cards, admin }) => {
        const { id } = await issue(cards);
        expect(markersIn(await cards.history(id))).not.toEqual([]);
        await cards.change(id, { toErase: true }, (card) => card.erase());
        expect(markersIn(await cards.history(id))).toEqual([]);
        for (const store of [stores.database, stores.events].filter((one) => one?.sql))
          for (const table of store === stores.database ? ['events', 'gift_card_rows'] : ['events'])
            expect(markersIn(await store.sql(`SELECT * FROM ${table}`))).toEqual([]);
        expect(await admin.status()).toMatchObject({ unfinishedErasures: [] });
        expect(await admin.verify()).toMatchObject({ agree: true, checked: 1 });
        await expect(
          cards.change(id, {}, (card) =>
            card.raise({ type: 'Issued', data: { balance: 1, payer: PAYER } }),
          ),
        ).rejects.toMatchObject({ code: 'gift_card_erased' });
      });
    },
  );
});

const [LAYOUT] = LAYOUTS;

test('each refusal has its error, and stores nothing', async () => {
  await hosting((await fresh(LAYOUT)).env, async ({ cards }) => {
    const card = await issue(cards, 10, { idempotencyKey: 'issue' });
    const { id } = card;
    await redeem(cards, id, 4, { idempotencyKey: 'k', request: { amount: 4 } });
    const twin = new GiftCard(blankMemento(id, initialState));
    const stray = new GiftCard(blankMemento('card-1', initialState));
    for (const one of [twin, stray]) one.erase();
    const hostsOwn = () => Promise.reject(new RangeError());
    for (const [attempt, outcome] of [
      [() => cards.create(GiftCard.issue(10, PAYER), { idempotencyKey: 'issue' }), 'replayed'],
      [
        () => redeem(cards, id.toUpperCase(), 7, { idempotencyKey: 'k', request: { amount: 4 } }),
        'replayed',
      ],
      [
        () => cards.change(id, { idempotencyKey: 'k', request: { amount: 4 } }, hostsOwn),
        'replayed',
      ],
      [() => cards.change(id, {}, hostsOwn), 'RangeError'],
      [
        () => redeem(cards, id, 1, { idempotencyKey: 'k', request: { amount: 1 } }),
        'IdempotencyKeyReused',
      ],
      [() => redeem(cards, id, 1, { idempotencyKey: 'issue' }), 'IdempotencyKeyReused'],
      [() => redeem(cards, id, 1, { expectedVersion: 0 }), 'PreconditionFailed'],
      [() => redeem(cards, id, 7), 'RuleViolation'],
      [() => redeem(cards, 'card-1', 1), 'NotFound'],
      [() => redeem(cards, id, 0.5), 'InvalidValue'],
      [() => cards.create(twin), 'RuleViolation'],
      [() => cards.create(stray), 'InvalidValue'],
      [() => cards.create(GiftCard.issue(1, 'a\0')), 'InvalidValue'],
      [() => cards.create(GiftCard.issue(1, '\ud800')), 'InvalidValue'],
      [() => cards.create(GiftCard.issue(1, 'x'.repeat(900_000))), 'RuleViolation'],
    ])
      expect([String(attempt), await nameOf(attempt())]).toEqual([String(attempt), outcome]);
    expect((await cards.load(id)).memento).toMatchObject({ version: 1, state: { balance: 6 } });
    expect(await nameOf(cards.create(GiftCard.issue(1, '\\u0000 😀')))).toBe('done');
  });
});

test('an erasure that a store has missed is shown as unfinished', async () => {
  const { env, events: store } = await fresh('sqlite+grpc');
  const { id } = await hosting(env, ({ cards }) => issue(cards));
  await hosting({ ...env, PERSISTENCE: 'state' }, () => {});
  await hosting({ ...env, PERSISTENCE: 'state', EVENT_STORE_URL: '' }, async ({ cards, admin }) => {
    await cards.change(id, { toErase: true }, (card) => card.erase());
    expect((await admin.status()).unfinishedErasures).toMatchObject([{ aggregates: 1 }]);
  });
  const inStream = async () =>
    markersIn(
      (await store.using((client) => client.readStream(`gift_card-${id}`).toArray())).map(
        ({ event }) => event.data,
      ),
    );
  expect(await inStream()).not.toEqual([]);
  expect(await hosting({ ...env, PERSISTENCE: 'state' }, ({ admin }) => admin.erase())).toEqual([]);
  expect(await inStream()).toEqual([]);
});

test('a new field needs no migration, and a change of the feed and an export follow', async () => {
  const { env } = await fresh(LAYOUT);
  const { id } = await hosting(env, ({ cards }) => issue(cards));
  const aggregate = defineAggregate({
    ...DEFINITION,
    initialState: { ...initialState, colour: 'red' },
    events: { ...events, Imported: events.Imported.extend({ colour: z.string().default('red') }) },
    changeOf: ({ after }) => ({ type: 'gift_card.changed', balance: after.state.balance }),
  });
  const folder = temporaryFolder();
  const file = join(folder.path, 'cards.jsonl');
  await hosting(
    env,
    async ({ app, cards, admin }) => {
      expect(await admin.verify()).toMatchObject({ agree: true, checked: 1 });
      await redeem(cards, id, 1);
      expect((await app.get(ChangeFeed).read(undefined, 9, () => false)).changes).toEqual([
        {
          id: expect.any(String),
          type: 'gift_card.changed',
          balance: 99,
          occurredAt: expect.any(String),
        },
      ]);
      const lines = [];
      for await (const line of admin.export()) lines.push(line);
      writeFileSync(file, lines.join('\n'));
    },
    { aggregate },
  );

  const target = (await fresh(LAYOUT)).env;
  await new PersistenceAdmin(optionsOf(target), [aggregate]).import(file);
  folder.remove();
  const card = await hosting(target, ({ cards }) => cards.load(id), { aggregate });
  expect(card.state).toMatchObject({ balance: 99, colour: 'red' });
});

test("a host keeps its own TypeORM connection, and gets no order's table", async () => {
  const { env, database } = await fresh('sqlite');
  const own = TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' });
  await hosting(
    env,
    async ({ app, cards }) => {
      await issue(cards);
      expect(app.get(DataSource).options.database).toBe(':memory:');
      expect(await app.get(DataSource).query('SELECT name FROM sqlite_schema')).toEqual([]);
    },
    { imports: [own] },
  );
  const tables = (await database.sql('SELECT name FROM sqlite_schema')).map(({ name }) => name);
  expect(tables).toContain('gift_card_rows');
  expect(tables.filter((name) => /order(?!trail)|shipment|webhook/.test(name))).toEqual([]);
});

test('a slip in the wiring is named', async () => {
  const { env } = await fresh('sqlite');
  const namesake = PersistenceModule.forFeature([defineAggregate(DEFINITION)]);
  await expect(hosting(env, () => {}, { imports: [namesake] })).rejects.toThrow(
    'Two aggregates are named gift_card',
  );
  expect(() => defineAggregate({ ...DEFINITION, name: 'gift-card' })).toThrow(
    'cannot name an aggregate',
  );
  const admin = new PersistenceAdmin({ mode: 'both', databaseUrl: 'mysql://u:hunter2@db' }, [
    giftCards,
  ]);
  await expect(admin.status()).rejects.toThrow(
    /^Bad persistence options: mode must .*; databaseUrl must [^2]*$/,
  );
});
