import Fastify from 'fastify';
import { get } from 'node:http';
import { connect } from 'node:net';
import { csvText } from '../../src/console/csv-text';
import { sendCsv } from '../../src/console/send-csv';
import { ADDRESS } from '../support/client';
import { eventually } from '../support/eventually';
import { serve } from '../support/processes';
import { seed } from '../support/storage';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

const bodyOf = (url) => new Promise((resolve, reject) => get(url, resolve).on('error', reject));

/** Strict: every cell is quoted, and every row ends in CRLF. */
function rowsOf(text) {
  const rows = [[]];
  let read = 0;
  for (const [whole, cell, end] of text.matchAll(/(?:"((?:[^"]|"")*)")?(,|\r\n)/gy)) {
    rows.at(-1).push((cell ?? '').replaceAll('""', '"'));
    if (end !== ',') rows.push([]);
    read += whole.length;
  }
  expect(text.slice(read)).toBe('');
  return rows.slice(0, -1);
}

test.each([
  ...['=1+1', '+353 91 555', '-2+3', '@SUM(A1)', '＝1+1', '＋1', '－1', '＠A', '\u200b =1'],
  ...[
    '00417',
    '0',
    '123456789012',
    '9400 1000 0000 0000',
    '12E3',
    '1.10',
    '3/4',
    '80-827',
    'MAR-26',
    "'tis",
  ],
])('%j is kept as text', (text) => expect(csvText(text)).toBe(`'${text}`));

test.each([
  'Zoë',
  '1001',
  '#1001',
  '1Z999AA10123456784',
  'ada@example.com',
  'a-b; c',
  'May',
  '14 Sea Road',
])('%j needs no guard', (text) => expect(csvText(text)).toBe(text));

test.each([
  ['\t=1', "'\t'=1"],
  ['\rx', "'\rx"],
  ['a;=1+1', "a;'=1+1"],
  ['a\n "@B', 'a\n\' "@B'],
])('%j makes no formula wherever it is cut into cells', (text, cell) =>
  expect(csvText(text)).toBe(cell),
);

test('the download has every order once, and one that fails half-way does not look whole', async () => {
  const { env, database } = await fresh('sqlite');
  await seed(env, 420);
  const { url, api, output } = await serve(env);
  await api.order('shipped', {
    trackingNumber: '00340434161094042557',
    reference: '=HYPERLINK("x")',
    note: 'Één, "twee"\ndrie 🎁',
    currency: 'JPY',
    items: [{ productName: '茶碗', unitPrice: 1200, quantity: 2 }],
    shippingAddress: { ...ADDRESS, name: 'Jürgen Weiß', postcode: '01067' },
  });

  const response = await fetch(`${url}/console/orders.csv`);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': expect.stringMatching(/^attachment; filename="orders-[\d-]+\.csv"$/),
    'transfer-encoding': 'chunked',
    'cache-control': 'no-store',
  });
  const text = Buffer.from(await response.arrayBuffer()).toString();
  expect(text[0]).toBe('\ufeff');
  const [names, ...rows] = rowsOf(text.slice(1));
  const records = rows.map((row) => Object.fromEntries(row.map((cell, n) => [names[n], cell])));
  const listed = await api.all('/orders?limit=200');
  expect(listed.length).toBeGreaterThan(210);
  expect(records.map((record) => record['Order id'])).toEqual(listed.map(({ id }) => id));
  expect(records.find(({ Currency }) => Currency === 'JPY')).toMatchObject({
    'Tracking number': "'00340434161094042557",
    Reference: `'=HYPERLINK("x")`,
    Name: 'Jürgen Weiß',
    Postcode: "'01067",
    Items: '2 × 茶碗',
    Total: '2400',
    Note: 'Één, "twee"\ndrie 🎁',
  });

  await database.sql(`UPDATE orders SET charges = '[' WHERE id = '${listed.at(-1).id}'`);
  await expect((await bodyOf(`${url}/console/orders.csv`)).toArray()).rejects.toThrow('aborted');
  await eventually(() => expect(output.stdout).toMatch(/"level":(50|"error").*orders\.csv/));
  // As a proxy that speaks HTTP/1.0 gets it, with no chunks to tell it by.
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write('GET /console/orders.csv HTTP/1.0\r\nHost: localhost\r\n\r\n');
  expect(Buffer.concat(await socket.toArray()).toString()).toMatch(/\r\n"INCOMPLETE: [^\n]*\r\n$/);
});

test('a page is read only when the one before has been taken, and none once the caller has left', async () => {
  const page = { records: Array(200).fill(['Mug'.repeat(100)]) };
  const unsent = [];
  let sending;
  const server = Fastify({ forceCloseConnections: true }).get('/', (_request, reply) => {
    const readPage = async () => ({ ...page, next: unsent.push(reply.raw.writableLength) < 5000 });
    return (sending = sendCsv(reply, { name: 'slow', header: [], readPage }));
  });
  try {
    let received = 0;
    for await (const chunk of await bodyOf(await server.listen({ host: '127.0.0.1', port: 0 }))) {
      if ((received += chunk.length) > 2_000_000) break;
    }
    await sending;
    expect(unsent.length).toBeLessThan(5000);
    expect(Math.max(...unsent)).toBeLessThan(200_000);
  } finally {
    await server.close();
  }
});
