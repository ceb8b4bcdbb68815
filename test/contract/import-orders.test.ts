import Sqlite from 'better-sqlite3';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importOrders } from '../../src/cli/import-orders/import-orders';
import { status } from '../../src/cli/status';
import { follow } from '../support/changes';
import { CLEAN, invoke, printed, runVerify } from '../support/commands';
import { readFrozen } from '../support/frozen';
import { serving } from '../support/in-process';
import { oldOrder } from '../support/old-orders';
import { cli, launch } from '../support/processes';
import { ROOT } from '../support/shell';
import { csvOf, shopifyOrder } from '../support/shopify-files';
import {
  ARRANGEMENTS,
  databaseLayouts,
  describeEach,
  temporaryFolder,
  useFreshStores,
} from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

function fileOf(name, content) {
  writeFileSync(join(folder.path, name), content);
  return join(folder.path, name);
}
const run = (env, path, options = {}) => invoke(importOrders, env, { operands: [path], options });
const numbered = (count) => Array.from({ length: count }, (_, n) => shopifyOrder(`#${n}`));

describeEach(ARRANGEMENTS)('import-orders: $mode on $layout', ({ layout, mode }) => {
  test("beside an instance it keeps to that one's mode, and finds its orders again, deleted or erased", async () => {
    const { env, database } = await fresh(layout);
    const path = fileOf('three.csv', csvOf(numbered(3)));
    await serving({ ...env, PERSISTENCE: mode }, async (api) => {
      const other = { ...env, PERSISTENCE: mode === 'dual' ? 'events' : 'dual' };
      expect(await run(other, path, { 'dry-run': true })).toMatchObject({ code: 0, created: 3 });
      expect(await api.all('/orders')).toEqual([]);

      const totals = [{ currency: 'EUR', stored: '90.00', file: '90.00' }];
      expect(await run(other, path)).toMatchObject({ code: 0, created: 3, exists: 0, totals });
      const [first, second] = await api.all('/orders');
      expect((await api.get(`/tracking/${first.trackingNumber}`)).body).toMatchObject({
        status: 'delivered',
        carrier: 'Unknown',
      });
      await api.must('DELETE', `/orders/${first.id}`);
      await api.must('POST', `/orders/${second.id}/erase`);
      // As if the run had been long ago.
      await database.sql('DELETE FROM idempotency_keys');
      for (const options of [{}, { 'dry-run': true }])
        expect(await run(other, path, options)).toMatchObject({ created: 0, exists: 3, totals });
      expect((await follow(api)).changes.map(({ type }) => type)).toEqual([
        ...Array(3).fill('order.imported'),
        ...['order.deleted', 'order.erased'],
      ]);
    });
  });

  test('killed, and then run twice at once, it stores each order once', async () => {
    const { env: stores, database } = await fresh(layout);
    const env = { ...stores, PERSISTENCE: mode };
    const path = fileOf('many.csv', csvOf(numbered(400)));
    const first = launch(['import-orders', path], env);
    await new Promise((resolve, reject) => {
      first.child.stderr.on(
        'data',
        () => /Importing orders/.test(first.output.stderr) && resolve(),
      );
      first.exited.then(({ stderr }) => reject(new Error(stderr)));
    });
    expect((await first.kill()).stdout).toBe('');

    const again = await Promise.all([0, 1].map(() => cli(`import-orders ${path} --json`, env)));
    const [idle, busy] = again.map(({ report }) => report).sort((a, b) => a.created - b.created);
    expect(idle).toMatchObject({ created: 0, exists: 400 });
    expect([busy.created + busy.exists, busy.created > 0, busy.exists > 0]).toEqual([
      400,
      true,
      true,
    ]);
    const counts = 'SELECT COUNT(*) AS orders, COUNT(DISTINCT reference) AS names FROM orders';
    expect(Object.values((await database.sql(counts))[0]).map(Number)).toEqual([400, 400]);
    if (mode !== 'state') expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 400 });
  });
});

describeEach(databaseLayouts(['sqlite']))('a file of JSON lines, on %s', (layout) => {
  const page = readFileSync(join(ROOT, 'docs/importing.md'), 'utf8');
  const example = JSON.stringify(JSON.parse(/```json\n(.*?)```/s.exec(page)[1]));
  const json = (...parameters) => JSON.stringify(oldOrder(...parameters));

  test('gives its orders, and names the lines that it cannot', async () => {
    const { env } = await fresh(layout);
    const lines = [
      example,
      '',
      '{"trackingNumber": ',
      json('BAD', { shipments: [{}] }),
      json('HUGE', { note: 'x'.repeat(1_100_000) }),
      json('RICH', { transactions: [{ kind: 'refund', amount: 1 }] }),
      ...[json('TWICE'), json('TWICE'), json('TWICE', { note: 'Another' })],
    ];
    const latin1 = Buffer.from(json('LATIN', { note: 'Müller' }), 'latin1');
    const content = Buffer.concat([Buffer.from(`\ufeff${lines.join('\r\n')}\r\n`), latin1]);
    const operands = [fileOf('orders.jsonl', content)];
    const { code, output } = await printed(importOrders, env, { operands });
    expect([code, ...output.trim().split('\n')]).toEqual([
      1,
      expect.stringMatching(/^Line 3: The line is not valid JSON/),
      'Line 4: shipments[0].carrier is required.',
      'Line 5: The line takes more than 1 MiB.',
      expect.stringMatching(/^Line 6: transactions\[0\]: Refunds would exceed/),
      'Line 9: trackingNumber is also that of the order on line 7, which is a different one.',
      expect.stringMatching(/^Line 10: The line is not valid UTF-8/),
      '2 created, 1 there already, 6 refused.',
      'EUR: 54.00 stored, 54.00 in the file.',
    ]);
    expect(await run(env, operands[0])).toMatchObject({ created: 0, exists: 3, refused: 6 });
  });

  test('goes into a database of an earlier release without changing its mode', async () => {
    const { env, database } = await fresh(layout);
    new Sqlite(database.path)
      .exec(readFrozen('format-3', 'schema.sql') + readFrozen('format-3', 'state.sql'))
      .close();
    expect(await run(env, fileOf('one.jsonl', example))).toMatchObject({ code: 0, created: 1 });
    expect(await invoke(status, env)).toMatchObject({ mode: 'state', configuredMode: 'dual' });
  });

  test('neither a dry run nor a file of another kind creates a database', async () => {
    const { env, database } = await fresh(layout);
    const path = fileOf('one.jsonl', example);
    expect(await run(env, path, { 'dry-run': true })).toMatchObject({ code: 0, created: 1 });
    await expect(run(env, path, { format: 'shopify' })).rejects.toThrow('lacks these columns');
    await expect(run(env, fileOf('list.json', `[${example}]`))).rejects.toThrow('on each line');
    await expect(run(env, `${path}.gone`)).rejects.toThrow('There is no file');
    expect(existsSync(database.path)).toBe(false);
  });
});
