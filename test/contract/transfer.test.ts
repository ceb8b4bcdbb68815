import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answers, histories, populate } from '../support/answers';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { cli } from '../support/processes';
import { ARRANGEMENTS, createStores, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
const keyed = (api, { id }) => api.post(`/orders/${id}/items`, MUG, { 'idempotency-key': 'k' });
const everything = async (api, mode) => [
  await answers(api, orders),
  mode !== 'state' && (await histories(api, orders)),
];
let source, orders, before, exported;

async function importText(text, env) {
  const path = join(folder.path, 'orders.jsonl');
  writeFileSync(path, text);
  return cli(`import ${path} --json`, env);
}

beforeAll(async () => {
  source = await createStores('sqlite');
  orders = await serving({ ...source.env, PERSISTENCE: 'state' }, async (api) => [
    await api.order(),
  ]);
  await serving(source.env, async (api) => {
    orders.push(...(await populate(api)));
    await keyed(api, orders[0]);
    before = await everything(api, 'dual');
  });
  exported = (await cli('export', source.env)).stdout;
});
afterAll(() => Promise.all([source.remove(), folder.remove()]));

test.each(ARRANGEMENTS)(
  'an export from SQLite comes whole into $mode on $layout, and out again',
  async ({ layout, mode }) => {
    const env = { ...(await fresh(layout)).env, PERSISTENCE: mode };
    expect(await importText(exported, env)).toMatchObject({
      code: 0,
      report: { imported: orders.length, mode },
    });
    await serving(env, async (api) => {
      expect((await keyed(api, orders[0])).headers['idempotent-replayed']).toBe('true');
      expect(await everything(api, mode)).toEqual([before[0], mode !== 'state' && before[1]]);
    });
    if (mode !== 'state') expect(await runVerify(env)).toMatchObject(CLEAN);

    const again = await cli('export', env);
    expect(again.code).toBe(0);
    if (!layout.startsWith('mssql')) return expect(again.stdout).toBe(exported);
    // SQL Server sorts ids in an order of its own.
    const contents = (text) =>
      text
        .replace(/,"check":"\w+"/g, '')
        .split('\n')
        .sort();
    expect(contents(again.stdout)).toEqual(contents(exported));
  },
);
