import { StillFilling } from '@ordertrail/engine/kernel';
import { Database, Instance } from '@ordertrail/engine/persistence';
import { Between, Column, CreateDateColumn, Entity, PrimaryColumn } from 'typeorm';
import { eventually } from '../../../../test/support/eventually';
import { databaseLayouts, describeEach, useFreshStores } from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';
import { ProjectionFill } from '../../src/persistence/sync/projection-fill';
import { codeOf, defineStock, EVERYTHING, Reservation, reservationsOf, withStock } from '../stock';

useShortTimings();
const fresh = useFreshStores();
const PLAIN = defineStock();
const byWarehouse = () => defineStock({ indexes: { warehouse: (state) => state.warehouse } });
const reserve = ({ store }, id, quantity) =>
  store.change(id, {}, (item) => item.reserve('p', quantity));

describeEach(databaseLayouts())('%s', (layout) => {
  test('indexes and a projection that are added later are filled beside the traffic', async () => {
    const { env, database } = await fresh(layout);
    const ids = await withStock(
      env,
      async (host) => {
        const added = await Promise.all(
          Array.from({ length: 200 }, (_, n) => host.add({ sku: `${n}`, warehouse: 'A' })),
        );
        await Promise.all(added.map((id) => reserve(host, id, 1)));
        return added;
      },
      PLAIN,
    );
    await withStock(env, async (host) => {
      const moved = ids.filter((_, n) => n % 2);
      // Its value is that of an aggregate which the fill may not have reached.
      const claim = eventually(async () => {
        const code = await codeOf(host.add({ sku: '199' }));
        expect(code).not.toBe('StoreUnavailable');
        return code;
      }, 120_000);
      await Promise.all(
        moved.flatMap((id) => [host.set(id, { warehouse: 'B' }), reserve(host, id, 2)]),
      );
      await claim;
      expect(await host.idsOf({ warehouse: 'B' })).toEqual(moved.sort());
      expect([(await host.idsOf({ warehouse: 'A' })).length, await claim]).toEqual([
        100,
        'stock_sku_taken',
      ]);
      await host.store.whenFilled(Reservation);
      expect(Number((await database.sql('SELECT SUM(quantity) AS n FROM reservations'))[0].n)).toBe(
        300,
      );
      expect(await host.findings()).toEqual([]);
    });
  });

  test('a changed function or entity fills the table again, and a removed one is dropped', async () => {
    const { env, database } = await fresh(layout);
    const id = await withStock(env, async (host) => {
      const added = await host.add({ warehouse: 'North', buyer: 'Ada' });
      await reserve(host, added, 3);
      return added;
    });
    @Entity('reservations')
    class Wider {
      @PrimaryColumn('varchar', { length: 20 }) orderRef: string;
      @Column('int') twice: number;
    }
    const changed = defineStock({
      indexes: { warehouse: (state) => state.warehouse?.toLowerCase() },
      projections: [
        {
          entity: Wider,
          rows: (item) =>
            reservationsOf(item).map(({ orderRef, quantity }) => ({
              orderRef,
              twice: 2 * quantity,
            })),
        },
      ],
    });
    await withStock(
      env,
      async ({ store, idsOf }) => {
        expect([await idsOf({ warehouse: 'north' }), await idsOf({ warehouse: 'North' })]).toEqual([
          [id],
          [],
        ]);
        await store.whenFilled(Wider);
      },
      changed,
    );
    expect(await database.sql('SELECT twice FROM reservations')).toEqual([{ twice: 6 }]);
    await expect(database.sql('SELECT * FROM stock_by_buyer')).rejects.toMatchObject({
      message: expect.stringContaining('stock_by_buyer'),
    });
  });

  test('while a table is unfilled it gives no answer, and an erasure clears it all the same', async () => {
    const { env, database } = await fresh(layout);
    const id = await withStock(env, async (host) => {
      const added = await host.add({ buyer: 'Ada' });
      await reserve(host, added, 1);
      return added;
    });
    const fill = jest.spyOn(ProjectionFill.prototype, 'run').mockResolvedValue(false);
    const changed = defineStock({
      indexes: { tag: () => 'all' },
      projections: [{ entity: Reservation, rows: () => [] }],
    });
    await withStock(
      env,
      async ({ store }) => {
        const waiting = [store.find({ tag: 'all' }), store.whenFilled(Reservation)];
        await Promise.all(waiting.map((one) => expect(one).rejects.toBeInstanceOf(StillFilling)));
        await store.change(id, { toErase: true }, (item) => item.erase());
      },
      changed,
    ).finally(() => fill.mockRestore());
    expect(await database.sql('SELECT buyer FROM reservations')).toEqual([]);
  });

  test('a fill that cannot write one aggregate says so, and is not done until that is mended', async () => {
    const { env } = await fresh(layout);
    const [, odd] = await withStock(
      env,
      ({ add }) => Promise.all([add({ warehouse: 'A' }), add({})]),
      PLAIN,
    );
    const strict = defineStock({
      indexes: { warehouse: (state) => state.warehouse.toLowerCase() },
    });
    await withStock(
      env,
      async ({ store, logged }) => {
        await expect(store.find({ warehouse: 'a' })).rejects.toBeInstanceOf(StillFilling);
        expect(logged).toContainEqual(expect.stringContaining(`is stuck at the stock ${odd}`));
      },
      strict,
    );
    await withStock(
      env,
      async ({ idsOf }) => expect(await idsOf({ warehouse: 'A' })).toHaveLength(1),
      byWarehouse(),
    );
  });

  test('a row that would be read back as another is refused, and a Date finds its time', async () => {
    @Entity('prices')
    class Price {
      @PrimaryColumn('uuid') id: string;
      @Column('int') count: number;
      @Column('bigint') cents: number;
      @Column('varchar', { length: 3, nullable: true }) code: string;
      @Column('timestamptz') at: string;
    }
    const at = '2027-01-02T00:00:00.000Z';
    let fields;
    const rows = ({ id }) => [{ id, count: 1, cents: 2 ** 53 - 1, at, ...fields }];
    await withStock(
      (await fresh(layout)).env,
      async ({ app, add, findings }) => {
        for (fields of [
          { count: 12.5 },
          { count: null },
          { cents: '9007199254740993' },
          { code: 'EURO' },
          { code: '€' },
          { cod: 'EUR' },
          { at: new Date(at) },
          { at: '2027-01-02T02:00:00+02:00' },
        ])
          await expect(add({})).rejects.toMatchObject({
            name: 'InvalidValue',
            field: Object.keys(fields)[0],
          });
        fields = {};
        await add({});
        const count = (where) => app.get(Database).read((manager) => manager.countBy(Price, where));
        const day = new Date(at);
        expect([
          await count({ at: day }),
          await count({ at: Between(day, day) }),
          await findings(),
        ]).toEqual([1, 1, []]);
      },
      defineStock({ projections: [{ entity: Price, rows }] }),
    );
  });

  test('a table that the engine did not make is never taken over', async () => {
    const { env, database } = await fresh(layout);
    await database.sql('CREATE TABLE reservations (mine int)');
    await expect(withStock(env, () => {})).rejects.toThrow(
      /uses for something else .*reservations/,
    );
    expect(await database.sql('SELECT mine FROM reservations')).toEqual([]);
  });

  test('the duplicates that a new unique index meets are named, and their value stays taken', async () => {
    const { env } = await fresh(layout);
    const twins = await withStock(
      env,
      ({ add }) => Promise.all([1, 2].map(() => add({ sku: 'a' }))),
      PLAIN,
    );
    await withStock(env, async ({ add, set, idsOf, findings, logged }) => {
      expect(await idsOf({ sku: 'a' })).toEqual(twins.sort());
      const [finding, ...more] = await findings({ repair: true });
      const holder = twins.find((id) => id !== finding.id);
      const detail = `its sku is that of ${holder} too`;
      expect([finding, more]).toEqual([
        { id: expect.any(String), kind: 'duplicate', detail, repaired: false },
        [],
      ]);
      expect(logged).toContainEqual(
        expect.stringContaining(`${finding.id} is a duplicate: ${detail}`),
      );
      await set(finding.id, { warehouse: 'B' });
      await set(holder, { sku: 'b' });
      expect([await codeOf(add({ sku: 'a' })), await findings()]).toEqual(['stock_sku_taken', []]);
      await set(finding.id, { sku: 'c' });
      expect(await codeOf(add({ sku: 'a' }))).toBe('done');
    });
  });

  test('verify names a table that was edited by hand, and a repair or a rebuild mends it', async () => {
    const { env, database } = await fresh(layout);
    await withStock(env, async (host) => {
      const id = await host.add({ sku: 'a', warehouse: 'A' });
      await reserve(host, id, 1);
      for (const mend of [() => host.admin.rebuild(), () => host.findings({ repair: true })]) {
        for (const damage of [
          'UPDATE reservations SET quantity = 9',
          'DELETE FROM stock_by_sku',
          "UPDATE stock_by_warehouse SET is_deleted = '1'",
        ]) {
          await database.sql(damage);
          expect(await host.findings()).toMatchObject([
            { id, fields: damage.match(/reservations|stock_\w+/g) },
          ]);
          await mend();
          expect(await host.findings()).toEqual([]);
        }
      }
    });
  });

  test('under state, a rebuild frees the value of a deleted row, and names one that was duplicated by hand', async () => {
    const { env, database } = await fresh(layout);
    await withStock({ ...env, PERSISTENCE: 'state' }, async ({ admin, store, add }) => {
      const [gone, kept, edited] = await Promise.all([...'abc'].map((sku) => add({ sku })));
      const state = JSON.stringify((await store.load(kept)).state);
      await database.sql(`DELETE FROM stock_rows WHERE id = '${gone}'`);
      await database.sql(`UPDATE stock_rows SET state = '${state}' WHERE id = '${edited}'`);
      const failures = [];
      await admin.rebuild({ onFailure: (failure) => failures.push(failure) });
      expect(failures).toEqual([
        { id: edited, reason: expect.stringContaining(`that of ${kept} too`) },
      ]);
      expect(await codeOf(add({ sku: 'a' }))).toBe('done');
    });
  });

  test('a new index shuts out the instances without it, which cannot come back while it runs', async () => {
    const { env: stores } = await fresh(layout);
    const env = { ...stores, PERSISTENCE: 'auto' };
    await withStock(
      env,
      async (old) => {
        const id = await old.add({ warehouse: 'A' });
        await withStock(
          env,
          async ({ idsOf }) => {
            await expect(old.set(id, { warehouse: 'B' })).rejects.toMatchObject({
              name: 'StoreUnavailable',
            });
            expect((await old.app.get(Instance).isShutOut).message).toContain('other indexes');
            await expect(old.admin.verify()).rejects.toThrow('other indexes');
            await expect(withStock(env, () => {}, PLAIN)).rejects.toThrow('stop them first');
            await eventually(async () => expect(await idsOf({ warehouse: 'A' })).toEqual([id]));
          },
          byWarehouse(),
        );
        await withStock(env, ({ set }) => set(id, { warehouse: 'B' }), PLAIN);
        await withStock(
          env,
          async ({ idsOf }) => expect(await idsOf({ warehouse: 'B' })).toEqual([id]),
          byWarehouse(),
        );
      },
      PLAIN,
    );
  });

  test('instances that start together make each table once', async () => {
    const { env } = await fresh(layout);
    const id = await withStock(env, ({ add }) => add({ warehouse: 'A' }), PLAIN);
    const found = await Promise.all(
      [1, 2, 3].map(() => withStock(env, ({ idsOf }) => idsOf({ warehouse: 'A' }))),
    );
    expect(found).toEqual([[id], [id], [id]]);
  });
});

test('an index that is misnamed or named twice is refused at once', () => {
  expect(() => defineStock({ indexes: { 'a b': () => null } })).toThrow('"a b" cannot name');
  expect(() => defineStock({ ...EVERYTHING, indexes: EVERYTHING.unique })).toThrow(
    '"sku" cannot name',
  );
});

test.each([Column('decimal'), Column('int', { default: 1 }), CreateDateColumn()])(
  'a column that a projection cannot fill is refused at once: %#',
  (declare) => {
    class Row {}
    declare(Row.prototype, 'odd');
    expect(() => defineStock({ projections: [{ entity: Row, rows: () => [] }] })).toThrow(
      'Row.odd cannot be in a projection',
    );
  },
);
