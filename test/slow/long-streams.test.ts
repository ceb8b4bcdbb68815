import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Checks } from '../../packages/engine/src/persistence/transfer/export-format';
import { largestOrder } from '../support/largest-order';
import { lengthen } from '../support/long-streams';
import { inFullMatrix } from '../support/matrix';
import { cli, serve } from '../support/processes';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { range } from '../support/stored-events';
import { SERVERS, temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(() => folder.remove());

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=160' };
const EVENT_IDS = /"id":"[\w-]+","type"/g;
const DONE = { code: 0, signal: null };
const onPostgres = SERVERS.postgres ? inFullMatrix : test.skip;

async function filled(layout, mode, fill) {
  const env = { ...(await fresh(layout)).env, PERSISTENCE: mode, ...SMALL_HEAP };
  const storage = await openStorage({ ...env, STORE_TIMEOUT_MS: '120000' });
  await fill(storage.repository).finally(storage.close);
  return env;
}

async function manyLongOrders(layout) {
  const env = await filled(layout, 'events', (repository) =>
    Promise.all(range(100).map(() => lengthen(repository, newOrder(), 2000, 1000))),
  );
  expect(await cli('verify --json', env)).toMatchObject({ ...DONE, report: { checked: 100 } });
  const service = await serve({ ...env, PERSISTENCE: 'dual' });
  expect(await service.stop()).toMatchObject({ code: 0 });
}

inFullMatrix(
  'many long orders are verified and switched in a small heap',
  () => manyLongOrders('sqlite'),
  240_000,
);
onPostgres('and so on PostgreSQL', () => manyLongOrders('postgres'), 240_000);

inFullMatrix(
  'so are many large orders',
  async () => {
    const { state } = largestOrder();
    const env = await filled('sqlite', 'state', async (repository) => {
      const items = state.items.map(({ productName, sku }) => ({
        productName,
        sku,
        unitPrice: '1',
        quantity: 1,
      }));
      for (let n = 0; n < 150; n++) await repository.save(newOrder({ items }), NOBODY);
    });
    const service = await serve({ ...env, PERSISTENCE: 'dual' });
    expect(await service.stop()).toMatchObject({ code: 0 });
    expect(await cli('verify --json', env)).toMatchObject({ ...DONE, report: { checked: 150 } });
  },
  240_000,
);

inFullMatrix(
  'an order that is larger than any line is exported and imported in a small heap',
  async () => {
    const env = await filled('sqlite', 'dual', async (repository) => {
      const order = newOrder();
      order.confirm();
      order.ship({ carrier: 'Post' });
      for (let round = 0; round < 60; round++) {
        const scans = range(280).map((n) => ({
          description: `${round} ${n} ${'ж'.repeat(990)}`,
          occurredAt: new Date(Date.UTC(2026, 0, 1, 0, n)).toISOString(),
        }));
        order.setCheckpoints(order.state.shipments[0].id, scans);
        await repository.save(order, NOBODY);
      }
      await repository.save(newOrder(), NOBODY);
    });
    const { stdout, code } = await cli('export', env);
    const lines = stdout.trimEnd().split('\n');
    expect([code, lines.length > 6]).toEqual([0, true]);

    const path = join(folder.path, 'orders.jsonl');
    const target = { ...(await fresh('sqlite+grpc')).env, ...SMALL_HEAP };
    const checks = new Checks();
    const earlier = lines.find((line) => line.includes('"earlierEvents"'));
    const unfinished = [lines[0], earlier, '{"count":1}'].map((line) => {
      return checks.seal({ ...JSON.parse(line), check: undefined });
    });
    writeFileSync(path, unfinished.join('\n'));
    expect((await cli(`import ${path}`, target)).stderr).toMatch(/Line 3 should go on with/);

    writeFileSync(path, stdout);
    expect(await cli(`import ${path} --json`, target)).toMatchObject({
      ...DONE,
      report: { imported: 2 },
    });
    expect((await cli('export', target)).stdout.match(EVENT_IDS)).toEqual(stdout.match(EVENT_IDS));
    expect(await cli('verify --json', target)).toMatchObject({ ...DONE, report: { checked: 2 } });
  },
  240_000,
);
