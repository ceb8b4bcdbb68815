import { Database } from '../../packages/engine/src/persistence/database/database';
import { ADDRESS, MUG } from '../support/client';
import { serving, useService } from '../support/in-process';
import { openRequest } from '../support/raw-http';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const service = useService('sqlite');
const NAME = 'Café “Zoë” 東京 😀';
const JSON_TEXT = JSON.stringify({ customerId: NAME }, null, 2);
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();
const create = (body, headers = {}) => service.api.post('/orders', body, headers);
const declaring = (charset) => ({ 'content-type': `application/json; charset=${charset}` });
const refusal = (field, message) => ({
  status: 400,
  body: { code: 'invalid_request', errors: [{ field, message: expect.stringMatching(message) }] },
});

describe('bodies', () => {
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${JSON_TEXT}`)],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${JSON_TEXT}`, 'utf16le')],
    ['UTF-16BE with a mark', utf16be(`\ufeff${JSON_TEXT}`)],
    ['CRLF line ends', JSON_TEXT.replaceAll('\n', '\r\n')],
    ['stray spaces', ` ${JSON.stringify({ customerId: `\u00a0 ${NAME}\t` })}\n\n`],
  ])('%s gives the clean text', async (_name, body) => {
    expect(await create(body)).toMatchObject({ status: 201, body: { customerId: NAME } });
  });

  test.each(['application/json; charset=UTF-8', 'Application/JSON;charset="utf-8"'])(
    'the type %s is JSON',
    async (type) => {
      expect((await create(JSON_TEXT, { 'content-type': type })).body.customerId).toBe(NAME);
    },
  );

  test.each([
    ['utf-16le', Buffer.from(JSON_TEXT, 'utf16le')],
    ['utf-16', Buffer.from(JSON_TEXT, 'utf16le')],
    ['UTF-16BE', utf16be(JSON_TEXT)],
    ['utf8', JSON_TEXT],
  ])('a body with no mark is read in its declared charset, %s', async (charset, body) => {
    expect((await create(body, declaring(charset))).body.customerId).toBe(NAME);
  });

  test.each([
    ['utf-8', utf16be(`\ufeff${JSON_TEXT}`)],
    ['utf-16', utf16be(`\ufeff${JSON_TEXT}`)],
    ['iso-8859-1', Buffer.from(`\ufeff${JSON_TEXT}`)],
  ])('a mark wins over the charset %s', async (charset, body) => {
    expect((await create(body, declaring(charset))).body.customerId).toBe(NAME);
  });

  test.each([
    ['UTF-16LE', Buffer.from(JSON_TEXT, 'utf16le')],
    ['UTF-16BE', utf16be(JSON_TEXT)],
    ['ASCII in UTF-16', utf16be('{}')],
  ])('%s with neither mark nor charset is refused with that cause', async (_name, body) => {
    expect(await create(body)).toMatchObject(refusal('body', /UTF-16 with no byte-order mark/));
  });

  test('U+FFFD is taken where it was sent, and never put in for a bad byte', async () => {
    expect((await create('{"customerId":"a\ufffd"}')).body.customerId).toBe('a\ufffd');
    const halfAPair = Buffer.from('\ufeff{"customerId":"a\ud83d"}', 'utf16le');
    expect(await create(halfAPair)).toMatchObject(refusal('body', /not valid UTF-16LE/));
  });

  test.each([
    ['iso-8859-1', 'ASCII', 201, '{}'],
    ['shift_jis', 'ASCII', 201, '{}'],
    ['iso-8859-1', 'UTF-8', 415, JSON_TEXT],
    ['utf-9', 'ASCII', 415, '{}'],
  ])('the charset %s on %s is a %d', async (charset, _name, status, body) => {
    expect((await create(body, declaring(charset))).status).toBe(status);
  });

  test.each([
    ['utf-16', '{"note":"Mug"}', /when it is read as UTF-16LE/],
    ['utf-16', '{"note":"Mugs"}', /not valid UTF-16LE/],
    ['utf-16be', Buffer.from('{}', 'utf16le'), /when it is read as UTF-16BE/],
    ['utf8mb4', '{}', /charset is unknown.* declare utf-8/],
    ['iso-8859-1', JSON_TEXT, /legacy one, and the body is not plain ASCII/],
  ])(
    'a body that is wrongly called %s is refused with that cause',
    async (charset, body, cause) => {
      expect((await create(body, declaring(charset))).body.detail).toMatch(cause);
    },
  );

  test('a JSON type with no body is no body', async () => {
    const { id } = await service.api.order();
    const { status } = await service.api.post(`/orders/${id}/confirm`, '');
    expect([status, (await create('')).status]).toEqual([200, 201]);
  });

  test('a legacy code page is named, never garbled', async () => {
    const latin1 = Buffer.from('{"customerId":"Café"}', 'latin1');
    expect(await create(latin1)).toMatchObject(refusal('body', /code page/));
    expect(
      await create(latin1, { 'content-type': 'application/json; charset=iso-8859-1' }),
    ).toMatchObject({
      status: 415,
      body: { detail: expect.stringContaining('charset') },
    });
  });

  test.each([{ 'content-type': 'text/plain' }, { 'content-encoding': 'gzip' }])(
    '%j is a 415',
    async (headers) => {
      expect(await create('{}', headers)).toMatchObject({
        status: 415,
        body: { code: 'unsupported_media_type' },
      });
    },
  );

  test.each([
    ["{'customerId': 'a'}", 'body', /not valid JSON/],
    ['[]', 'body', /object/],
    ['null', 'body', /object/],
    ['{"customer_id": "a"}', 'customer_id', /did you mean customerId/],
    ['{"__proto__": {"currency": "EUR"}}', '__proto__', /not a known field/],
    ['{"trackingNumber": 12345}', 'trackingNumber', /string/],
    ['{"trackingNumber": "Ü-1"}', 'trackingNumber', /letters/],
    ['{"currency": "ABC"}', 'currency', /ISO 4217/],
    ['{"items": [null]}', 'items[0]', /object/],
    ['{"email": "ada"}', 'email', /e-mail address/],
    ['{"reference": 1001}', 'reference', /string/],
    ['{"requiresShipping": "no"}', 'requiresShipping', /true or false/],
    ['{"createdAt": "2018-03-04T10:00:00"}', 'createdAt', /time zone/],
    ['{"createdAt": "2999-03-04T10:00:00Z"}', 'createdAt', /a day ahead/],
    ['{"metadata": ["a"]}', 'metadata', /object/],
    ['{"metadata": {"size": 7}}', 'metadata', /value under "size" that must be a string/],
    [
      '{"metadata": {"$property $target $constraint1 5%": 7}}',
      'metadata',
      /under "\$property \$target \$constraint1 5%" that/,
    ],
    ['{"metadata": {"a\\u0000": "b"}}', 'metadata', /key that must not contain control/],
    ['{"metadata": {"a": "1", " a": "2"}}', 'metadata', /two keys/],
    [JSON.stringify({ metadata: { ...Array(51).fill('') } }), 'metadata', /50 pairs/],
    ['{"charges": [{"kind": "tip", "amount": 1}]}', 'charges[0].kind', /shipping, tax, fee/],
    ['{"charges": [{"kind": "discount", "amount": -1}]}', 'charges[0].amount', /negative/],
    ['{"charges": [{"kind": "tax", "amount": "0.125"}]}', 'charges[0].amount', /2 decimals/],
    [
      JSON.stringify({ shippingAddress: { ...ADDRESS, country: 'UK' } }),
      'shippingAddress.country',
      /GB/,
    ],
  ])('%s is refused by name', async (body, field, message) => {
    expect(await create(body)).toMatchObject(refusal(field, message));
  });

  test.each([
    ['"4,50"', /point/],
    ['"$4.50"', /point/],
    ['-1', /negative/],
    ['4.505', /at most 2 decimals/],
    ['0.10000000000000000001', /not exact/],
    ['"10000000000000.01"', /10\^15/],
  ])('the price %s is refused, not rounded', async (price, message) => {
    const body = `{"items": [{"productName": "Mug", "quantity": 1, "unitPrice": ${price}}]}`;
    expect(await create(body)).toMatchObject(refusal('items[0].unitPrice', message));
  });

  test('every fault is named at once', async () => {
    const { body } = await create({
      currency: 1,
      items: [{ ...MUG, quantity: 0 }],
      billingAddress: {},
    });
    expect(body.errors.map(({ field }) => field)).toEqual([
      'currency',
      'items[0].quantity',
      ...['line1', 'city', 'country'].map((part) => `billingAddress.${part}`),
    ]);
  });
});

test.each([
  ['PATCH', '', { carrier: null }, 'carrier', /required/],
  ['PATCH', '', { trackingUrl: 'javascript:alert(1)' }, 'trackingUrl', /http/],
  ['PATCH', '', { trackingUrl: '//carrier.example' }, 'trackingUrl', /http/],
  ['PATCH', '', { estimatedDelivery: '2026-01-08T00:00:00Z' }, 'estimatedDelivery', /date alone/],
  ['PATCH', '', { estimatedDelivery: '2026-02-30' }, 'estimatedDelivery', /exists/],
  ['PATCH', '', { items: [] }, 'items', /not a known field/],
  ['PUT', '/checkpoints', {}, 'checkpoints', /required/],
  ...[
    [{ status: 'lost' }, 'status', /in_transit/],
    [{ localTime: '28/04/2026' }, 'localTime', /like 2026-04-28/],
    [{ localTime: '2026-04-28T25:00' }, 'localTime', /exists/],
  ].map(([scan, field, message]) => [
    'PUT',
    '/checkpoints',
    { checkpoints: [{ description: 'Left', ...scan }] },
    `checkpoints[0].${field}`,
    message,
  ]),
])('%s of a parcel%s with %j is refused by name', async (method, path, body, field, message) => {
  const { id, shipment } = await service.api.order('shipped');
  const answer = await service.api.send(
    method,
    `/orders/${id}/shipments/${shipment.id}${path}`,
    body,
  );
  expect(answer).toMatchObject(refusal(field, message));
});

test('a body of unknown length is read up to the limit, and no further', async () => {
  const sendChunked = (text) => {
    const headers = { 'content-type': 'application/json', 'transfer-encoding': 'chunked' };
    const { outgoing, answer } = openRequest(service.url, 'POST', '/orders', headers);
    outgoing.end(text);
    return answer;
  };
  const padded = (bytes) => '{}'.padEnd(bytes);
  expect((await sendChunked(padded(1024 * 1024))).status).toBe(201);
  expect((await sendChunked(padded(1024 * 1024 + 1))).body.code).toBe('payload_too_large');
});

describe('paths and queries', () => {
  test('codes and ids take any letter case, and numbers any spacing', async () => {
    const { body: order } = await create({
      trackingNumber: ' ab 12-c ',
      currency: 'eur',
      shippingAddress: { ...ADDRESS, country: 'ie' },
    });
    expect(order).toMatchObject({
      trackingNumber: 'AB12-C',
      currency: 'EUR',
      shippingAddress: { country: 'IE' },
    });
    expect(await service.api.must('GET', `/orders/${order.id.toUpperCase()}`)).toEqual(order);
    expect(await service.api.all('/orders?status=PENDING&trackingNumber=a+b12-c')).toEqual([order]);
    expect((await service.api.get('/tracking/ab%2012-c')).status).toBe(200);
  });

  test('the + of an offset may arrive as a space', async () => {
    const order = await service.api.order();
    const local = new Date(Date.parse(order.createdAt) + 3600_000)
      .toISOString()
      .replace('Z', '+01:00');
    expect(await service.api.all(`/orders?createdFrom=${local}&createdTo=${local}`)).toContainEqual(
      order,
    );
  });

  test.each([
    ['createdFrom=01/02/2026', /ambiguous/],
    ['createdFrom=2026-01-05T09:30:00', /time zone/],
    ['createdTo=2026-02-30', /exists/],
    ['limit=201', /1 to 200/],
    ['cursor=abc', /nextCursor/],
    ['status=pending&status=shipped', /once/],
    ['page=2', /not a known field/],
    ['customerId=Caf%E9', /UTF-8/],
    ['customerId=a%00', /control/],
  ])('%s is refused by name', async (query, message) => {
    expect(await service.api.get(`/orders?${query}`)).toMatchObject(
      refusal(query.split('=')[0], message),
    );
  });
});

test('input past a limit is refused without a store', async () => {
  const stores = await fresh('sqlite+grpc');
  await serving({ ...stores.env, PERSISTENCE: 'events' }, async (api, { app }) => {
    const { id } = await api.order();
    await stores.events.server.stop();
    expect((await api.post(`/orders/${id}/items`, MUG)).status).toBe(503);
    await app.get(Database).close();

    for (const [path, body, field, message] of [
      ['/orders', { items: Array(2001).fill(MUG) }, 'items', /2000/],
      ['/orders', `${'['.repeat(17)}${']'.repeat(17)}`, 'body', /16 levels/],
      [`/orders/${id}/items`, { ...MUG, quantity: 1_000_001 }, 'quantity', /1000000/],
      [`/orders/${id}/items`, { ...MUG, sku: 'x'.repeat(201) }, 'sku', /200/],
    ]) {
      expect(await api.post(path, body)).toMatchObject(refusal(field, message));
    }
    // Refused on its headers alone: the body is never sent.
    const headers = { 'content-type': 'application/json', 'content-length': 1024 * 1024 + 1 };
    const { outgoing, answer } = openRequest(api.url, 'POST', '/orders', headers);
    outgoing.flushHeaders();
    expect(await answer).toMatchObject({ status: 413, body: { code: 'payload_too_large' } });
    outgoing.destroy();
  });
});

test('of several faults, the body is told first, then the ids, then the headers', async () => {
  const id = '73ded9b9-cce7-5abd-b04e-ab8008cde166';
  const told = async (path, body, headers = {}) =>
    (await service.api.send('PATCH', path, body, { 'idempotency-key': 'é', ...headers })).body
      .errors[0].field;
  const unquoted = { 'if-match': '1' };
  expect([
    await told('/orders/x/items/y', {}, unquoted),
    await told('/orders/x/items/y', { quantity: 1 }, unquoted),
    await told(`/orders/x/items/${id}`, { quantity: 1 }, unquoted),
    await told(`/orders/${id}/items/${id}`, { quantity: 1 }, unquoted),
    await told(`/orders/${id}/items/${id}`, { quantity: 1 }),
  ]).toEqual(['quantity', 'itemId', 'id', 'If-Match', 'Idempotency-Key']);
});

test('an idempotency key stands for the body as it was understood', async () => {
  const send = (method, path, body) =>
    service.api.send(method, path, body, { 'idempotency-key': `understood ${method}` });
  const { headers } = await send('POST', '/orders', { note: '', items: [{ ...MUG, sku: null }] });
  const repeat = await send('POST', '/orders', { items: [MUG] });
  expect(repeat.headers).toMatchObject({
    'idempotent-replayed': 'true',
    location: headers.location,
  });
  expect((await send('POST', '/orders', { note: 'x', items: [MUG] })).status).toBe(422);

  await send('PATCH', headers.location, { note: 'x', phone: '' });
  expect((await send('PATCH', headers.location, { phone: null, note: 'x' })).status).toBe(200);
  expect((await send('PATCH', headers.location, { note: 'x' })).status).toBe(422);
});
