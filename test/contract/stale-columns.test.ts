import { erase } from '../../src/cli/erase';
import { Verifier } from '../../packages/engine/src/persistence/sync/verifier';
import { populate } from '../support/answers';
import { CLEAN, printed, runErase, runRebuild, runRepair, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { openStorage } from '../support/storage';
import { describeEach, LAYOUTS, ON_SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const email = 'ada@example.com';

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('on %s', (layout) => {
  test.each(['dual', 'events'])('under %s, a stale column is seen and written', async (mode) => {
    const { env: stores, database } = await fresh(layout);
    const env = { ...stores, PERSISTENCE: mode };
    const { id } = await serving(env, async (api) => {
      await api.order();
      return api.order('cancelled', { email });
    });
    const spoil = () => database.sql('UPDATE orders SET email_key = NULL');
    const erasing = { email, 'dry-run': true };

    await spoil();
    expect((await printed(erase, env, { options: erasing })).output).toMatch(/present address/);
    expect(await runVerify(env)).toMatchObject({
      ...{ code: 1, drifted: 1, repairable: 1 },
      findings: [{ id, fields: ['orders.email_key'] }],
    });
    expect(await runRebuild(env)).toMatchObject({ streams: 2, rebuilt: mode === 'dual' ? 1 : 2 });
    expect(await runErase(env, erasing)).toMatchObject({ erased: 1 });

    await spoil();
    expect(await runRepair(env)).toMatchObject({ code: 0, repaired: 1 });
    expect(await runVerify(env)).toMatchObject(CLEAN);
    expect(await runErase(env, erasing)).toMatchObject({ erased: 1 });
  });
});

describeEach(LAYOUTS.filter((layout) => layout.startsWith('sqlite+')))('with %s', (layout) => {
  test('under dual, a rebuild counts the rows that it gave an empty database', async () => {
    const { env } = await fresh(layout);
    await serving(env, (api) => Promise.all([api.order(), api.order()]));
    const empty = { ...env, DATABASE_URL: (await fresh('sqlite')).database.url };
    expect(await runRebuild(empty)).toMatchObject({ mode: 'dual', streams: 2, rebuilt: 2 });
    expect(await runRebuild(empty)).toMatchObject({ streams: 2, rebuilt: 0 });
  });
});

(ON_SERVERS ? test.skip : test)('every column of every table is seen and restored', async () => {
  const { env: stores, database } = await fresh('sqlite');
  const env = { ...stores, PERSISTENCE: 'events' };
  const { id } = (await serving(env, populate))[3];
  expect(await runVerify(env)).toMatchObject(CLEAN);
  const { orders, database: own, close } = await openStorage(env);
  const root = own.dataSource.entityMetadatas.find(({ tableName }) => tableName === 'orders');
  const tables = [root, ...root.oneToManyRelations.map((r) => r.inverseEntityMetadata)];
  const where = ({ tableName }) => `WHERE ${tableName === 'orders' ? 'id' : 'order_id'} = '${id}'`;
  const rowsOf = (table) => database.sql(`SELECT * FROM ${table.tableName} ${where(table)}`);
  const repair = async () => {
    const tally = { checked: 0, lagging: 0, drifted: 0, repairable: 0, repaired: 0 };
    const silence = () => ({ advance() {}, finish() {} });
    await new Verifier(orders, ['rows']).run(true, silence, tally, () => {});
    return tally.repaired;
  };
  const spoilt = ({ databaseName: name, isNullable, type }, value) => {
    if (value === null && /^int/.test(type)) return 0;
    if (value === null) return name.endsWith('_at') ? `'2030-01-01T00:00:00.000Z'` : `'[]'`;
    if (isNullable) return 'NULL';
    if (typeof value === 'number') return /^is_|^requires_/.test(name) ? 1 - value : `${name} + 9`;
    return name.endsWith('_at') ? `'2001-01-01T00:00:00.000Z'` : `'X' || ${name}`;
  };
  const missed = [];
  try {
    for (const table of tables) {
      const before = await rowsOf(table);
      for (const column of before.length > 0 ? table.columns : []) {
        const name = column.databaseName;
        // An erasure stands, so that is a divergence. Without its key, a row is another order's.
        if (['erased_at', 'order_id'].includes(name) || (table === root && name === 'id')) continue;
        const value = spoilt(column, before[0][name]);
        await database.sql(`UPDATE ${table.tableName} SET ${name} = ${value} ${where(table)}`);
        if ((await repair()) !== 1) missed.push(`${table.tableName}.${name}`);
        expect(await rowsOf(table)).toEqual(before);
      }
    }
  } finally {
    await close();
  }
  expect(missed).toEqual([]);
});
