import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { GiftCard, hosting } from '../../../../test/support/gift-cards';
import { events, initialState } from '../../../../examples/gift-cards/src/gift-card';
import { AggregateRoot, blankMemento, ChangeFeed } from '@ordertrail/engine/kernel';
import { defineAggregate, PersistenceModule } from '@ordertrail/engine/persistence';
import { eventually } from '../../../../test/support/eventually';
import { markersIn } from '../../../../test/support/markers';
import { randomFrom } from '../../../../test/support/random';
import {
  describeEach,
  LAYOUTS,
  SWITCHING_LAYOUTS,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';

// The rule: what a save answers is what every later load gives, in every mode, or the save is refused.

useShortTimings();
const fresh = useFreshStores();
const [LAYOUT] = LAYOUTS;
const CARD = {
  name: 'gift_card',
  aggregate: GiftCard,
  initialState,
  events,
  importEvent: 'Imported',
};
const cardsWith = (parts) => ({ aggregate: defineAggregate({ ...CARD, ...parts }) });
const issue = async (cards) => (await cards.create(GiftCard.issue(100, 'Ada'))).aggregate.id;

/** Each has values that it keeps as they are. */
const SHAPES = [
  [z.int(), [1, -7, -0]],
  [z.number().nullable(), [0.1, null]],
  [z.string(), ['a', ' b ', '😀']],
  [z.string().trim(), ['a']],
  [z.string().toUpperCase(), ['A']],
  [z.string().default('none'), ['a']],
  [z.string().optional(), ['a']],
  [z.string().catch('caught'), ['a']],
  [z.coerce.number(), [3]],
  [z.array(z.string().nullable()), [[], ['a', null]]],
  [z.object({ name: z.string() }), [{ name: 'a' }]],
  [z.record(z.string(), z.int()), [{}, { b: 1, a: 2 }]],
  [z.unknown(), [{ deep: [1, { er: 'a' }] }, 'a']],
];
class Money {
  cents = 100;
  get euros() {
    return this.cents / 100;
  }
}
const ODD_VALUES = [
  new Money(),
  ...[' b ', 'a', '3', 3, null, undefined, NaN, Infinity, 5n, [undefined], 'a\0', '\ud83d'],
  ...[new Date(0), new Map([[1, 2]]), () => 1, { name: 'a', email: 'b' }, { at: new Date(0) }],
];
const SOUND_HANDLER = (state, { data }) => ({ ...state, ...data });
const FAULTY_HANDLERS = [
  (state, { data }) => ({ ...state, ...data, undeclared: 1 }),
  (state, { data }) => ({ ...state, ...data, loose: Math.random() }),
  (state, { data, occurredAt }) => ({ ...state, ...data, loose: new Date(occurredAt) }),
  (state, { data }) => ({ ...state, ...data, loose: '😀'.slice(0, 1) }),
  (state, { data }) => ({ ...state, ...data, loose: 'a' in data }),
  (_state, { data }) => ({ ...data, isDeleted: false }),
];

/** An aggregate with the fields a and b. Unless it is sound, any of its parts may have a slip. */
function generated(name, { below, pick }) {
  const isSound = below(4) === 0;
  const slips = () => !isSound && below(5) === 0;
  const fields = { a: pick(SHAPES), b: pick(SHAPES) };
  const each = (make) =>
    Object.fromEntries(Object.entries(fields).flatMap(([field, one]) => make(field, ...one)));
  const start = { ...each((field, _, values) => [[field, values[0]]]), loose: 0, isDeleted: false };
  const handlers = {
    Set: slips() ? pick(FAULTY_HANDLERS) : SOUND_HANDLER,
    Imported: slips() && slips() ? (state) => state : (_state, { data }) => data,
  };
  class Thing extends AggregateRoot {
    constructor(origin, history = []) {
      super(handlers, origin, history);
    }
  }
  const inState = (field, shape) =>
    slips() && slips() ? [] : [[field, slips() && slips() ? pick(SHAPES)[0] : shape]];
  const type = defineAggregate({
    ...{ name, aggregate: Thing, initialState: start, importEvent: 'Imported' },
    events: {
      Set: z.object(each((field, shape) => [[field, shape]])).partial(),
      Imported: z.object({ ...each(inState), loose: z.unknown(), isDeleted: z.boolean() }),
    },
  });
  const data = () => ({
    ...each((field, _, values) => (slips() ? [] : [[field, pick(slips() ? ODD_VALUES : values)]])),
    ...(slips() && slips() && { email: 'a@example.com' }),
  });
  const blank = (id) => new Thing(blankMemento(id, slips() ? { ...start, loose: 1 } : start));
  return { type, isSound, data, blank };
}

/** Not through JSON, which would hide what it loses. */
function zeroed(value) {
  if (Array.isArray(value)) return value.map(zeroed);
  if (value instanceof Money) return value.euros;
  if (value?.constructor !== Object) return value === 0 ? 0 : value;
  return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, zeroed(one)]));
}

describeEach(SWITCHING_LAYOUTS)('generated aggregates on %s', (layout) => {
  test('every save that is accepted is loaded as it was answered, through every mode', async () => {
    const random = randomFrom(34);
    // A switch goes through every kind, which takes Babelfish seconds for each.
    const count = layout.includes('mssql') ? 8 : 24;
    const kinds = Array.from({ length: count }, (_, n) => generated(`thing_${n}`, random));
    const imports = [PersistenceModule.forFeature(kinds.map(({ type }) => type))];
    const answered = new Map();
    let [accepted, refused] = [0, 0];

    async function saveSome(store, { isSound, data, blank }, hasHistory) {
      const id = randomUUID();
      for (let saves = 0; saves < 6; saves++) {
        const event = { type: 'Set', data: data() };
        const raise = (thing) => (thing.raise(event), thing);
        try {
          const { aggregate } = await (answered.has(id)
            ? store.change(id, {}, raise)
            : store.create(raise(blank(id))));
          answered.set(id, { store, memento: aggregate.memento });
          accepted++;
        } catch (error) {
          if (isSound) throw error;
          expect(error.message).toMatch(/cannot be stored|NUL|Replaying Set|handler of Imported/);
          if (!answered.has(id)) expect(await store.load(id)).toBeUndefined();
          refused++;
          continue;
        }
        if (hasHistory)
          expect((await store.history(id)).events.at(-1).data).toMatchObject(
            JSON.parse(JSON.stringify(event.data)),
          );
      }
    }

    const env = { ...(await fresh(layout)).env, PERSISTENCE: 'auto' };
    const work = async ({ app, admin }) => {
      let mode = 'dual';
      for (const next of ['state', 'events', 'dual']) {
        for (const kind of kinds) await saveSome(app.get(kind.type.token), kind, mode !== 'state');
        for (const step of [() => {}, () => admin.switch((mode = next))]) {
          await step();
          for (const [id, { store, memento }] of answered)
            expect(zeroed((await store.load(id)).memento)).toEqual(zeroed(memento));
        }
      }
      expect(await admin.verify()).toMatchObject({ agree: true, checked: answered.size });
    };
    await hosting(env, work, { imports });
    expect(Math.min(accepted, refused)).toBeGreaterThan(2 * count);
  });
});

test('a refusal names the event and the field', async () => {
  const { env } = await fresh(LAYOUT);
  const upper = events.Imported.extend({ payer: z.string().toUpperCase().nullable() });
  const issued = (data) => {
    const card = new GiftCard(blankMemento(randomUUID(), initialState));
    card.raise({ type: 'Issued', data: { balance: 1, payer: 'Ada', ...data } });
    return card;
  };
  for (const [Imported, data, event, field] of [
    [events.Imported, { email: 'a@example.com' }, 'Issued', 'email'],
    [events.Imported, { balance: 1n }, 'Issued', 'balance'],
    [events.Imported.omit({ payer: true }), {}, 'Imported', 'payer'],
    [events.Imported.extend({ colour: z.string().default('red') }), {}, 'Imported', 'colour'],
    [upper, {}, 'Imported', 'payer'],
  ]) {
    const refusal = { name: 'InvalidValue', field, message: expect.stringContaining(event) };
    await hosting(
      env,
      ({ cards }) => expect(cards.create(issued(data))).rejects.toMatchObject(refusal),
      cardsWith({ events: { ...events, Imported } }),
    );
  }
});

test('an erasure removes stored fields that no shape has any more', async () => {
  const { env, database } = await fresh(LAYOUT);
  const Issued = events.Issued.extend({ email: z.string() });
  const Imported = events.Imported.extend({ email: z.string() });
  const card = new GiftCard(blankMemento(randomUUID(), initialState));
  card.raise({ type: 'Issued', data: { balance: 1, payer: null, email: 'ZQMARK-email' } });
  await hosting(
    env,
    ({ cards }) => cards.create(card),
    cardsWith({ events: { ...events, Issued, Imported } }),
  );
  const stored = async () =>
    markersIn(
      await Promise.all(
        ['events', 'gift_card_rows'].map((t) => database.sql(`SELECT * FROM ${t}`)),
      ),
    );
  expect(await stored()).not.toEqual([]);
  await hosting(env, ({ cards }) => cards.change(card.id, { toErase: true }, (c) => c.erase()));
  expect(await stored()).toEqual([]);
});

test('so does the first start, where release 0.3 has erased the aggregate', async () => {
  const { env, database } = await fresh(LAYOUT);
  await hosting(env, async ({ cards }) =>
    cards.change(await issue(cards), { toErase: true }, (card) => card.erase()),
  );
  const data = JSON.stringify({ balance: 100, payer: null, email: 'ZQMARK-email' });
  await database.sql(`UPDATE events SET data = '${data}' WHERE version = 0`);
  await database.sql('DELETE FROM feed_positions');
  const stored = async () => markersIn(await database.sql('SELECT * FROM events'));
  expect(await stored()).not.toEqual([]);
  await hosting(env, () => eventually(async () => expect(await stored()).toEqual([])));
});

test('an erasure whose handler disagrees with the personal fields is refused', async () => {
  const personal = {
    Issued: { payer: null },
    Redeemed: {},
    Erased: {},
    Imported: { payer: '[erased]' },
  };
  const work = async ({ cards }) =>
    expect(cards.change(await issue(cards), {}, (card) => card.erase())).rejects.toThrow(
      'The handler of Erased must blank payer as personal.Imported does.',
    );
  await hosting(
    (await fresh(LAYOUT)).env,
    work,
    cardsWith({ erasure: { event: 'Erased', personal } }),
  );
});

test('a constructor that drops the history is named, at a save and at a load', async () => {
  class Forgetful extends GiftCard {
    constructor(origin) {
      super(origin);
    }
  }
  const { env } = await fresh(LAYOUT);
  const named = 'The constructor of Forgetful must take a memento and a history';
  const forgetful = cardsWith({ aggregate: Forgetful });
  await hosting(
    { ...env, PERSISTENCE: 'state' },
    ({ cards }) => expect(issue(cards)).rejects.toThrow(named),
    forgetful,
  );
  const sourced = { ...env, PERSISTENCE: 'events' };
  const id = await hosting(sourced, ({ cards }) => issue(cards));
  await expect(hosting(sourced, ({ cards }) => cards.load(id), forgetful)).rejects.toThrow(named);
});

test('each save has its own entry in the feed, whatever changeOf gives, and whoever shares its id', async () => {
  const changeOf = ({ after }) => ({ id: after.id, version: after.version });
  const twin = defineAggregate({ ...CARD, name: 'voucher', changeOf });
  const work = async ({ app, cards }) => {
    // With one time too, as two saves in the same millisecond have.
    const card = GiftCard.issue(100, 'Ada');
    const copy = Object.create(null, { markCommitted: { value() {} } });
    const { id, memento, uncommittedEvents } = card;
    const own = uncommittedEvents.map((event) => ({ ...event, id: randomUUID() }));
    await app.get(twin.token).create(Object.assign(copy, { id, memento, uncommittedEvents: own }));
    await cards.create(card);
    for (let n = 0; n < 5; n++) await cards.change(id, {}, (one) => one.redeem(1));
    const { changes } = await app.get(ChangeFeed).read(undefined, 9, () => false);
    expect(changes.map(({ version }) => version)).toEqual([0, 0, 1, 2, 3, 4, 5]);
    expect(new Set(changes.map((entry) => entry.id)).size).toBe(7);
  };
  await hosting((await fresh(LAYOUT)).env, work, {
    ...cardsWith({ changeOf }),
    imports: [PersistenceModule.forFeature([twin])],
  });
});

describeEach(LAYOUTS)('under events on %s', (layout) => {
  test.each([
    ['rebuild', (admin) => admin.rebuild()],
    ['a repair', (admin) => admin.verify({ repair: true })],
  ])('%s replaces rows whose shape is out of date', async (_name, mend) => {
    const env = { ...(await fresh(layout)).env, PERSISTENCE: 'events' };
    const [id, erased] = await hosting(env, async ({ cards }) => {
      const ids = [await issue(cards), await issue(cards)];
      await cards.change(ids[1], { toErase: true }, (card) => card.erase());
      return ids;
    });
    const coloured = cardsWith({
      initialState: { ...initialState, colour: 'red' },
      events: { ...events, Imported: events.Imported.extend({ colour: z.string() }) },
      erasure: {
        event: 'Erased',
        personal: { Issued: { payer: null }, Redeemed: {}, Erased: {}, Imported: { payer: null } },
      },
    });
    const work = async ({ admin }) => {
      const details = [];
      await admin.verify({ onFinding: ({ detail }) => details.push(detail) });
      expect(details).toEqual(Array(2).fill(expect.stringMatching(/^The rows of .*colour/)));
      await mend(admin);
      expect(await admin.verify()).toMatchObject({ agree: true, checked: 2, drifted: 0 });
    };
    await hosting(env, work, coloured);
    const states = await hosting(
      { ...env, PERSISTENCE: 'state' },
      ({ cards }) => Promise.all([id, erased].map(async (one) => (await cards.load(one)).state)),
      coloured,
    );
    expect(states).toMatchObject([
      { colour: 'red', payer: 'Ada' },
      { colour: 'red', payer: null },
    ]);
  });
});
