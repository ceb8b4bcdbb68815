import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AggregateRoot, blankMemento } from '@ordertrail/engine/kernel';
import { defineAggregate, PersistenceAdmin } from '@ordertrail/engine/persistence';
import { z } from 'zod';
import { eventually } from '../../../../test/support/eventually';
import { hosting, optionsOf } from '../../../../test/support/gift-cards';
import {
  describeEach,
  LAYOUTS,
  SWITCHING_LAYOUTS,
  temporaryFolder,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';
import { Runtime } from '../../src/persistence/runtime';

useShortTimings();
const fresh = useFreshStores();

const date = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (time) => time.toISOString(),
});
const big = z.codec(z.string(), z.bigint(), { decode: BigInt, encode: String });
const events = {
  Booked: z.object({ amount: big, at: date, birthday: date.nullable() }),
  Erased: z.object({}),
  Imported: z.object({
    balance: big.default(0n),
    days: z.array(date),
    birthday: date.nullable(),
    erasedAt: z.string().nullable(),
    isDeleted: z.boolean(),
  }),
};
const initialState = { balance: 0n, days: [], birthday: null, erasedAt: null, isDeleted: false };
const handlers = {
  Booked: (account, { data }) => ({
    ...account,
    balance: account.balance + data.amount,
    days: [...account.days, data.at],
    birthday: data.birthday,
  }),
  Erased: (account, { occurredAt }) => ({ ...account, birthday: null, erasedAt: occurredAt }),
  Imported: (_account, { data }) => data,
};
class Account extends AggregateRoot {
  constructor(origin = blankMemento(randomUUID(), initialState), history = []) {
    super(handlers, origin, history);
  }
  book(data) {
    this.raise({ type: 'Booked', data: { amount: HUGE, at: DAY, birthday: BIRTHDAY, ...data } });
    return this;
  }
  erase() {
    this.raise({ type: 'Erased', data: {} });
  }
}
const [HUGE, DAY, BIRTHDAY] = [
  2n ** 70n + 1n,
  new Date('2027-03-01T10:00:00.123Z'),
  new Date('1815-12-10'),
];
const personal = { Booked: { birthday: null }, Erased: {}, Imported: { birthday: null } };
const define = (options = {}) =>
  defineAggregate({
    name: 'account',
    aggregate: Account,
    initialState,
    events,
    importEvent: 'Imported',
    erasure: { event: 'Erased', personal },
    ...options,
  });
const aggregate = define();

describeEach(SWITCHING_LAYOUTS)('%s', (layout) => {
  test('dates and bigints come back whole from rows, streams, snapshots, an erasure and an export', async () => {
    const [{ env }, next, folder] = [await fresh(layout), await fresh(layout), temporaryFolder()];
    const file = join(folder.path, 'accounts.jsonl');
    const stateAfter = (count) => ({
      ...initialState,
      balance: HUGE * BigInt(count),
      days: Array(count).fill(DAY),
      birthday: BIRTHDAY,
    });
    const last = await hosting(
      { ...env, PERSISTENCE: 'auto' },
      async ({ app, cards: store, admin }) => {
        await admin.switch('state');
        const options = { idempotencyKey: 'k', request: { amount: HUGE, at: DAY } };
        const { id } = (await store.create(new Account().book(), options)).aggregate;
        expect((await store.create(new Account().book(), options)).replayed).toBe(true);
        let count = 1;
        for (const mode of ['dual', 'events']) {
          await admin.switch(mode);
          for (const end = count + 12; count < end; count++)
            await store.change(id, {}, (it) => it.book());
          expect((await store.load(id)).state).toEqual(stateAfter(count));
        }
        const { streams } = app.get(Runtime).active.syncOf(aggregate);
        await eventually(async () => expect((await streams.load(id)).replayed).toBeLessThan(20));
        expect((await store.load(id)).state).toEqual(stateAfter(count));

        await store.change(id, { toErase: true }, (it) => it.erase());
        const [imported, booked] = (await store.history(id)).events;
        expect([imported.data, booked.data]).toEqual([
          { ...stateAfter(1), birthday: null },
          { amount: HUGE, at: DAY, birthday: null },
        ]);
        expect(await admin.verify()).toMatchObject({ agree: true, checked: 1 });
        let text = '';
        for await (const line of admin.export()) text += `${line}\n`;
        expect(text).not.toContain('1815-');
        writeFileSync(file, text);
        return (await store.load(id)).memento;
      },
      { aggregate },
    );
    await new PersistenceAdmin(
      { ...optionsOf(next.env), progress: () => ({ advance() {}, finish() {} }) },
      [aggregate],
    ).import(file);
    folder.remove();
    await hosting(
      next.env,
      async ({ cards: store }) => expect((await store.load(last.id)).memento).toEqual(last),
      { aggregate },
    );
  });
});

test('a date in a state cannot be changed in place', () => {
  const [day] = new Account().book({ at: new Date(DAY) }).state.days;
  expect(() => day.setUTCDate(9)).toThrow('cannot be changed');
  expect([day, new Date(day).setUTCDate(1)]).toEqual([DAY, DAY.getTime()]);
});

test('verify names a date that differs', async () => {
  const { env, database } = await fresh(LAYOUTS[0]);
  await hosting(
    env,
    async ({ cards: store, admin }) => {
      await store.create(new Account().book());
      const state = { ...initialState, balance: `${HUGE}`, days: [DAY], birthday: DAY };
      await database.sql(`UPDATE account_rows SET state = '${JSON.stringify(state)}'`);
      const found = [];
      await admin.verify({ onFinding: (finding) => found.push(finding) });
      expect(found).toMatchObject([{ fields: ['birthday'] }]);
    },
    { aggregate },
  );
});

test('a value that would not come back as it is, is refused by its field', async () => {
  const { env } = await fresh(LAYOUTS[0]);
  const day = z.codec(z.string(), z.date(), {
    decode: (text) => new Date(text),
    encode: (time) => time.toISOString().slice(0, 10),
  });
  for (const [options, data, field] of [
    [{}, { at: new Date(NaN) }, 'at'],
    [{}, { amount: 1n, more: 1 }, 'more'],
    [{ events: { ...events, Booked: events.Booked.extend({ at: day }) } }, {}, 'at'],
    [{ changeOf: ({ after }) => ({ sum: after.state.balance }) }, {}, 'sum'],
  ]) {
    const refuse = async ({ cards: store }) => {
      await expect(store.create(new Account().book(data))).rejects.toMatchObject({
        name: 'InvalidValue',
        field,
      });
      expect((await store.find({})).aggregates).toEqual([]);
    };
    await hosting(env, refuse, { aggregate: define(options) });
  }
});

test.each([
  [z.date(), 'when is a date'],
  [z.coerce.date().nullable(), 'when is a date'],
  [z.string().pipe(z.coerce.date()), 'when is a date'],
  [z.array(z.object({ cents: z.bigint() })), 'when.cents is a bigint'],
  [z.string().transform(Number), 'when is a transform'],
  [z.map(z.string(), date), 'when is a map'],
  [
    z.codec(z.date(), z.string(), { decode: String, encode: (text) => new Date(text) }),
    'when is a date',
  ],
])('a shape that cannot be stored is refused with its event and its field: %#', (when, text) => {
  expect(() => define({ events: { ...events, Moved: z.object({ at: date, when }) } })).toThrow(
    `Moved of account cannot be stored: its field ${text}`,
  );
});
