import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Database } from '@ordertrail/engine/persistence';
import { In } from 'typeorm';
import { backUp } from '../../../../test/support/backups';
import { eventually } from '../../../../test/support/eventually';
import { optionsOf } from '../../../../test/support/gift-cards';
import { randomFrom } from '../../../../test/support/random';
import {
  ARRANGEMENTS,
  describeEach,
  LAYOUTS,
  ON_SERVERS,
  SWITCHING_LAYOUTS,
  temporaryFolder,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';
import { PersistenceAdmin } from '../../src/persistence';
import { Runtime } from '../../src/persistence/runtime';
import { codeOf, defineStock, EVERYTHING, Reservation, reservationsOf, withStock } from '../stock';

useShortTimings();
const fresh = useFreshStores();
const under = async (layout, PERSISTENCE) => {
  const stores = await fresh(layout);
  return { ...stores, env: { ...stores.env, PERSISTENCE } };
};

describeEach(SWITCHING_LAYOUTS)('%s', (layout) => {
  test('find, unique values and a projection follow a model through random changes and switches', async () => {
    const { env } = await under(layout, 'auto');
    const { below, pick } = randomFrom(37);
    // Texts that one database or another would take for the same, or cut short.
    const VALUES = ['a', 'A', 'a ', '', '😀', '😁', 'x'.repeat(5000), `${'x'.repeat(5000)}y`];
    const model = new Map();
    const idsWhere = (fits) =>
      [...model]
        .filter(([, state]) => !state.isDeleted && fits(state))
        .map(([id]) => id)
        .sort();

    await withStock(env, async ({ app, admin, store, add, idsOf, findings }) => {
      const step = async () => {
        const id = model.size > 3 && below(4) > 0 ? pick([...model.keys()]) : undefined;
        const fields = {
          sku: pick([null, ...VALUES]),
          warehouse: pick(VALUES.slice(0, 3)),
          tags: [pick(VALUES), pick(VALUES)],
        };
        const kind = id
          ? pick(['set', 'set', 'set', 'set', 'reserve', 'reserve', 'delete', 'erase'])
          : 'set';
        const state = model.get(id);
        const claims =
          kind === 'set' && fields.sku !== null && !state?.isDeleted && !state?.erasedAt;
        const holders = idsWhere(({ sku, erasedAt }) => sku === fields.sku && !erasedAt);
        const isTaken = claims && holders.some((holder) => holder !== id);
        const args = kind === 'set' ? [fields] : [pick(['p', 'q']), below(3)];
        const saving = id
          ? store.change(id, { includeDeleted: true }, (item) => item[kind](...args)).then(() => id)
          : add(fields);
        expect(await codeOf(saving)).toBe(isTaken ? 'stock_sku_taken' : 'done');
        if (!isTaken) model.set(await saving, (await store.load(await saving)).state);
        else if (id) expect((await store.load(id)).state).toEqual(state);
      };
      for (const mode of ['state', 'events', 'dual', 'events']) {
        await admin.switch(mode);
        for (let n = 0; n < 40; n++) await step();
        expect(await idsOf({}, 1 + below(7))).toEqual(idsWhere(() => true));
        for (const value of VALUES) {
          const limit = 1 + below(4);
          expect(await idsOf({ sku: value }, limit)).toEqual(idsWhere(({ sku }) => sku === value));
          expect(await idsOf({ tag: value }, limit)).toEqual(
            idsWhere(({ tags }) => tags.includes(value)),
          );
          expect(await idsOf({ warehouse: 'a', tag: value }, limit)).toEqual(
            idsWhere(({ warehouse, tags }) => warehouse === 'a' && tags.includes(value)),
          );
        }
        const rows = await app.get(Database).read((manager) => manager.find(Reservation));
        const wanted = [...model].flatMap(([id, state]) =>
          reservationsOf({ id, state }).map((row) => ({ ...row, aggregateId: id })),
        );
        expect(new Set(rows.map((row) => ({ ...row })))).toEqual(new Set(wanted));
        if (mode !== 'state') expect(await findings()).toEqual([]);
      }
    });
  });
});

describeEach(ARRANGEMENTS)('$mode on $layout', ({ layout, mode }) => {
  test('of racing claims on two instances exactly one wins, and the others store nothing', async () => {
    const { env } = await under(layout, mode);
    await withStock(env, (one) =>
      withStock(env, async (other) => {
        const hosts = [one, other];
        const old = await Promise.all(
          [0, 1, 2, 3].map((n) => hosts[n % 2].add({ sku: `old ${n}` })),
        );
        let count = old.length;
        for (let round = 0; round < 8; round++) {
          const sku = `new ${round}`;
          const versions = await Promise.all(
            old.map(async (id) => (await one.store.load(id)).version),
          );
          const claims = [
            ...old.map((id, n) => () => hosts[n % 2].set(id, { sku })),
            ...[0, 1, 2, 3].map((n) => () => hosts[n % 2].add({ sku })),
          ];
          if (round % 2) claims.reverse();
          const codes = await Promise.all(claims.map((claim) => codeOf(claim())));
          expect(codes.sort()).toEqual(['done', ...Array(7).fill('stock_sku_taken')]);
          const [winner, ...more] = await other.idsOf({ sku });
          if (!old.includes(winner)) count++;
          expect([more, (await one.idsOf({})).length]).toEqual([[], count]);
          for (const [n, id] of old.entries())
            expect((await one.store.load(id)).version).toBe(versions[n] + (id === winner ? 1 : 0));
        }
        if (mode !== 'state') expect(await one.findings()).toEqual([]);
      }),
    );
  });

  test('racing changes of one aggregate leave only its last value taken, and a repeat is no clash', async () => {
    const { env } = await under(layout, mode);
    await withStock(env, (one) =>
      withStock(env, async (other) => {
        const key = { idempotencyKey: 'once' };
        const ids = await Promise.all(
          [one, other, one].map(({ add }) => add({ sku: 'first' }, key)),
        );
        expect(new Set(ids).size).toBe(1);
        const skus = [...'aabbccdd'];
        await Promise.all(skus.map((sku, n) => [one, other][n % 2].set(ids[0], { sku })));
        const { sku: last } = (await one.store.load(ids[0])).state;
        for (const sku of ['first', ...new Set(skus)])
          expect(await codeOf(other.add({ sku }))).toBe(sku === last ? 'stock_sku_taken' : 'done');
      }),
    );
  });

  test('erase and read select by an index, deleted aggregates too', async () => {
    const { env, database } = await under(layout, mode);
    await withStock(env, async ({ admin, store, aggregate, add, idsOf }) => {
      const ids = await Promise.all(['Ada', 'Ada', 'Ada', 'Bob'].map((buyer) => add({ buyer })));
      await store.change(ids[0], {}, (item) => item.reserve('p', 1));
      await store.change(ids[0], {}, (item) => item.delete());
      const read = async (where) => {
        const found = [];
        for await (const { memento } of admin.read({ aggregate, where })) found.push(memento.id);
        return found.sort();
      };
      expect(await read({ buyer: 'Ada' })).toEqual(ids.slice(0, 3).sort());
      expect(await read({ buyer: 'Ada', version: 0 })).toEqual(ids.slice(1, 3).sort());
      expect(await read({ buyer: 'Ada', id: In(ids.slice(2)) })).toEqual([ids[2]]);
      await expect(read({ buyer: undefined })).rejects.toMatchObject({ field: 'buyer' });
      await admin.erase({
        selection: { aggregate, where: { buyer: 'Ada' }, erase: (item) => item.erase() },
      });
      expect([await read({ buyer: 'Ada' }), await idsOf({ buyer: 'Bob' })]).toEqual([[], [ids[3]]]);
      expect(await database.sql('SELECT buyer FROM reservations')).toEqual([{ buyer: null }]);
    });
  });
});

describeEach(LAYOUTS.filter((layout) => layout.includes('+')))(
  'with an outside store: %s',
  (layout) => {
    test('a claim stays with its intent while the append is in doubt, and goes if that is withdrawn', async () => {
      const { env } = await under(layout, 'events');
      await withStock(env, async ({ app, aggregate, add, set, idsOf, findings }) => {
        const id = await add({ sku: 'a' });
        const { streams, intents } = app.get(Runtime).active.syncOf(aggregate);
        const abandoned = jest.spyOn(intents, 'settleAbandoned').mockResolvedValue();
        const crash = (sku) => {
          jest.spyOn(streams.store, 'append').mockRejectedValueOnce(new Error('Killed'));
          return expect(set(id, { sku })).rejects.toThrow('Killed');
        };
        await crash('lands');
        const rival = codeOf(add({ sku: 'lands' }));
        await intents.settleAll();
        expect([await rival, await idsOf({ sku: 'lands' })]).toEqual(['stock_sku_taken', [id]]);

        await crash('withdrawn');
        await set(id, { warehouse: 'B' });
        const next = codeOf(add({ sku: 'withdrawn' }));
        abandoned.mockRestore();
        expect([await next, await codeOf(add({ sku: 'a' }))]).toEqual(['done', 'done']);
        expect(await findings()).toEqual([]);
      });
    });
  },
);

(ON_SERVERS ? test.skip : test)(
  'a duplicate that a restore brings is named, and can be changed',
  async () => {
    const { env, database } = await under('sqlite+sqlite', 'events');
    const first = await withStock(env, ({ add }) => add({ sku: 'a' }));
    const restore = await backUp(database);
    await withStock(env, ({ set }) => set(first, { sku: 'b' }));
    await restore();
    // Away from its event store, the restored database takes the value for free.
    const second = await withStock(
      { ...env, PERSISTENCE: 'state', EVENT_STORE_URL: '', PREVIOUS_EVENT_STORE_URL: 'lost' },
      ({ add }) => add({ sku: 'b' }),
    );
    await withStock({ ...env, PERSISTENCE: 'dual' }, async ({ set, idsOf, findings }) => {
      expect(await findings()).toMatchObject([
        {
          id: first,
          kind: 'rows_blocked',
          detail: expect.stringContaining(`its sku is that of ${second} too`),
        },
      ]);
      await set(second, { sku: 'c' });
      await findings({ repair: true });
      await eventually(async () => expect(await idsOf({ sku: 'b' })).toEqual([first]));
    });
  },
);

test('bad arguments are refused by name, and an export brings the indexes along', async () => {
  const [{ env }, next, folder] = [
    await fresh(LAYOUTS[0]),
    await fresh(LAYOUTS[0]),
    temporaryFolder(),
  ];
  const file = join(folder.path, 'stock.jsonl');
  const id = await withStock(env, async ({ admin, store, add }) => {
    for (const [values, options, field] of [
      [{ colour: 'red' }, {}, 'colour'],
      [{ sku: undefined }, {}, 'sku'],
      [{}, { limit: 0 }, 'limit'],
      [{}, { limit: 1001 }, 'limit'],
      [{ sku: 'a' }, { cursor: "' OR 1=1" }, 'cursor'],
    ])
      await expect(store.find(values, options)).rejects.toMatchObject({
        name: 'InvalidValue',
        field,
      });
    const added = await add({ sku: 'a', warehouse: 'B' });
    let text = '';
    for await (const line of admin.export()) text += `${line}\n`;
    writeFileSync(file, text);
    return added;
  });
  await new PersistenceAdmin(
    { ...optionsOf(next.env), progress: () => ({ advance() {}, finish() {} }) },
    [defineStock(EVERYTHING)],
  ).import(file);
  folder.remove();
  await withStock(next.env, async ({ add, idsOf }) => {
    expect([await idsOf({ warehouse: 'B' }), await codeOf(add({ sku: 'a' }))]).toEqual([
      [id],
      'stock_sku_taken',
    ]);
  });
});
