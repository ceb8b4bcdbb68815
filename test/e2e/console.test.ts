import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { eventually } from '../support/eventually';
import { serving, useService } from '../support/in-process';
import { launch, serve } from '../support/processes';
import { newSecret, startReceiver } from '../support/receiver';
import { temporaryFolder, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const linkTo = (label, { body }) =>
  new RegExp(`href="([^"]*?)(#history)?"\\s*>${label}<`).exec(body)?.[1].replaceAll('&#38;', '&');

test('where there is no history, or less of it, the page says why', async () => {
  const { env } = await fresh('sqlite');
  const rowsOnly = await serve({ ...env, PERSISTENCE: 'state' });
  const { id } = await rowsOnly.api.order('confirmed');
  const path = `/console/orders/${id}`;
  expect(await visit(rowsOnly.url, path)).toMatchObject({
    status: 200,
    words: expect.stringMatching(/Mug .* keep only the present state/),
  });
  expect((await visit(rowsOnly.url, `${path}?version=1`)).words).toContain(
    'Version 1 cannot be shown',
  );
  expect((await visit(rowsOnly.url, '/console/stores')).words).toMatch(
    /Mode: state The truth Rows .* Nothing flows/,
  );
  await rowsOnly.stop();

  const { url, api } = await serve(env);
  await api.must('POST', `/orders/${id}/cancel`, { reason: 'Too late' });
  const imported = await visit(url, `${path}?version=3`);
  expect(imported.words).toMatch(
    /Cancelled the order: Too late .* stands for 4 changes made while no history was kept/,
  );
  expect(allOf('ins', imported.body)).toEqual([]);
  expect((await visit(url, `${path}?version=1`)).words).toContain(
    'it was made while no history was kept',
  );
  expect(await visit(url, `${path}?version=9`)).toMatchObject({
    status: 404,
    words: expect.stringContaining('the order is at version 4'),
  });
});

test('an event store that is down takes away the history, and shows among the stores', async () => {
  const { env, events } = await fresh('sqlite+grpc');
  const { url, api, output } = await serve({ ...env, STORE_TIMEOUT_MS: '2000' });
  await events.server.stop();
  const { id } = await api.order('cancelled');
  expect(await visit(url, `/console/orders/${id}`)).toMatchObject({
    status: 200,
    words: expect.stringMatching(/Mug .* The store that keeps the history is not answering/),
  });
  await eventually(() => expect(output.stdout).toMatch(/console\/orders\/:id.*store_unavailable/));
  expect((await visit(url, '/console/stores')).words).toMatch(
    /4 events on the way .* EventStoreDB .* Not available .* Backlog 4 events, the oldest for/,
  );
});

test('a switch, an unfinished erasure and a failing webhook are shown, and are in the API too', async () => {
  const { env, database } = await fresh('sqlite');
  const receiver = await startReceiver();
  receiver.answer = (response) => response.writeHead(500).end();
  const webhook = { WEBHOOK_ERP_URL: `${receiver.url}/private`, WEBHOOK_ERP_SECRET: newSecret() };
  await serving({ ...env, ...webhook }, async (api, { url }) => {
    await api.order('confirmed');
    const switching = { mode: 'events', cursor: { step: 0, done: 1000, total: 2500 } };
    await database.sql(
      `UPDATE setup SET record = json_set(record, '$.switching', json('${JSON.stringify(switching)}'))`,
    );
    await database.sql(
      `INSERT INTO unfinished_erasures (id, place, stream) VALUES ('1', 'left', 'order-1')`,
    );

    await eventually(async () => {
      const { words, body } = await visit(url, '/console/stores');
      expect(words).toMatch(
        /Switching from dual to events 1,000 of 2,500 orders .* 1 order in an earlier event store .* erp Failing Lag 2 changes/,
      );
      expect(body).not.toContain('private');
    });
    expect(await api.must('GET', '/admin/persistence')).toMatchObject({
      truth: 'database',
      switchingTo: 'events',
      switchProgress: { done: 1000, total: 2500 },
      unfinishedErasures: [{ place: 'left', orders: 1 }],
      webhooks: [{ name: 'erp', lag: 2 }],
    });
  }).finally(receiver.stop);
});

describe('on one store', () => {
  const service = useService('sqlite');
  const at = (path) => visit(service.url, path);

  test('an empty list, a search in vain and a bad filter each say what is the matter', async () => {
    expect((await at('/console')).words).toContain('There are no orders yet');
    expect((await at('/console?q=nobody')).words).toContain('No order matches');
    expect(await at('/console?q=kept&email=ada')).toMatchObject({
      status: 400,
      words: expect.stringContaining('“E-mail address” must be an e-mail address'),
      body: expect.stringContaining('value="kept"'),
    });
  });

  test.each([
    ['?q=a&q=b', 400],
    ['?q=%E9', 400],
    ['?cursor=x', 400],
    ['/orders.csv?status=lost', 400],
    ['/orders/17', 400],
    ['/orders/00000000-0000-4000-8000-000000000000', 404],
    ['/no/such/page', 404],
  ])('/console%s is a page with the status %i', async (path, status) => {
    expect(await at(`/console${path}`)).toMatchObject({
      status,
      headers: { 'content-type': 'text/html; charset=utf-8' },
    });
  });

  test("the list takes the API's filters, and keeps them from page to page and for the CSV", async () => {
    const numbers = [];
    for (const day of [1, 2, 3, 4, 5]) {
      const fields = { customerId: 'a&b', createdAt: `2026-01-0${day}T10:00:00Z` };
      numbers.push(
        (await service.api.order(day === 3 ? 'cancelled' : 'pending', fields)).trackingNumber,
      );
    }
    const first = await at(
      '/console?q=a%26b&status=pending&createdFrom=2026-01-02&reference=&limit=2',
    );
    const second = await at(linkTo('Older orders', first));
    const shown = ({ body }) => body.match(/(\w{4}-){3}\w{4}(?=[<"])/g);
    expect([shown(first), shown(second)]).toEqual([[numbers[4], numbers[3]], [numbers[1]]]);
    expect(linkTo('Older orders', second)).toBeUndefined();
    expect(shown(await at(linkTo('Download all pages as CSV', second)))).toEqual([
      numbers[4],
      numbers[3],
      numbers[1],
    ]);
  });

  test('a history of two thousand changes comes in pages, and opens at the chosen one', async () => {
    const items = Array.from({ length: 2000 }, (_, n) => ({
      ...MUG,
      productName: `Mug ${n + 1}`,
    }));
    const { id } = await service.api.must('POST', '/orders', { items });
    const changes = ({ body }) => allOf('a', /<ol class="changes".*<\/ol>/s.exec(body)[0]);

    const latest = await at(`/console/orders/${id}`);
    expect(latest.words).toMatch(/2,001 changes.* Page 1 of 41/);
    expect([changes(latest).length, changes(latest)[0]]).toEqual([50, 'Added 6 × Mug 2000']);
    expect(changes(await at(linkTo('Earlier', latest)))[0]).toBe('Added 6 × Mug 1950');
    expect(changes(await at(linkTo('Earliest', latest)))).toEqual(['Created the order']);

    const chosen = await at(`/console/orders/${id}?version=1001`);
    expect(changes(chosen).at(-1)).toBe('Added 6 × Mug 1001');
    expect(allOf('ins', chosen.body)).toContain('now Mug 1001');
    expect(allOf('ins', (await at(linkTo('Earliest', chosen))).body)).toContain('now Mug 1001');
  });
});

test('the demo serves a few dozen orders, and leaves nothing behind', async () => {
  const folder = temporaryFolder();
  const main = join(__dirname, '../../scripts/demo/serve.mjs');
  const demo = launch([], { TMPDIR: folder.path, TEMP: folder.path }, { main });
  try {
    const [, url] = await demo.prints(/(http:\S+)\/console\n/);
    const { words } = await visit(url, '/console');
    for (const word of [
      '35 orders',
      'Pending',
      'Confirmed',
      'Shipped',
      'Delivered',
      'Cancelled',
      'Erased',
    ]) {
      expect(words).toContain(word);
    }
    expect((await visit(url, '/console?deleted=only')).words).toMatch(/1 order .* Deleted/);
    expect((await visit(url, '/console?paymentStatus=refund_due')).words).toContain('1 order ');
    expect((await visit(url, '/console?q=Mobil:+0171+3920042')).words).toContain('Jürgen Weiß');
  } finally {
    await demo.stop();
  }
  expect([(await demo.exited).stderr, readdirSync(folder.path)]).toEqual(['', []]);
  folder.remove();
});

test("times and the days of the filters are the shop's", async () => {
  const { env } = await fresh('sqlite');
  await serving({ ...env, SHOP_TIME_ZONE: 'Europe/Berlin' }, async (api, { url }) => {
    // The 29th has 23 hours there.
    const edges = ['28T22:59:59.999', '28T23:00:00', '29T21:59:59.999', '29T22:00:00'];
    const orders = [];
    for (const [index, edge] of edges.entries()) {
      const fields = { trackingNumber: `EDGE-${index}`, createdAt: `2026-03-${edge}Z` };
      orders.push(await api.order('delivered', fields));
    }
    const day = '?createdFrom=2026-03-29&createdTo=2026-03-29';
    expect(allOf('time', (await visit(url, `/console${day}`)).body)).toEqual([
      '29 Mar 2026, 23:59 CEST',
      '29 Mar 2026, 00:00 CET',
    ]);
    const found = async (path) => JSON.stringify((await api.get(path)).body).match(/EDGE-\d/g);
    expect(await found(`/console/orders.csv${day}`)).toEqual(['EDGE-2', 'EDGE-1']);
    expect(await found(`/orders${day}`)).toEqual(['EDGE-2', 'EDGE-1']);
    expect(await found('/console?createdFrom=2026-03-29T22:00:00Z')).toEqual(['EDGE-3']);
    expect(await found('/console?createdFrom=0001-01-01&createdTo=9999-12-31')).toHaveLength(4);

    for (const path of [`/console/orders/${orders[0].id}?version=5`, '/console/stores']) {
      const times = allOf('time', (await visit(url, path)).body);
      expect(times.length).toBeGreaterThan(0);
      expect(times.filter((time) => !/ CES?T$/.test(time))).toEqual([]);
    }
  });
});
