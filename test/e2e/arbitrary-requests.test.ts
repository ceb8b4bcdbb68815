import fc from 'fast-check';
import { MUG } from '../support/client';
import { useService } from '../support/in-process';
import { conformanceTo, operationsOf } from '../support/openapi';
import { IS_FULL } from '../support/matrix';
import { rawRequest } from '../support/raw-http';
import { MODES } from '../support/stores';

const mostly = (usual, odd, weight = 8) => fc.oneof({ weight, arbitrary: usual }, odd);
const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom(
    '',
    '0',
    '-1',
    '1e400',
    '2147483648',
    '2026-01-05',
    '0000-01-01T00:00:00Z',
    "';--",
    'x'.repeat(300),
  ),
);
const headerText = fc.string({
  unit: fc
    .integer({ min: 32, max: 255 })
    .filter((c) => c !== 127)
    .map((c) => String.fromCharCode(c)),
});
const inUrl = fc.oneof(anyText.map(encodeURIComponent), fc.constantFrom('%', '%E9', '%ED%A0%80'));
const anyCursor = anyText.map((text) =>
  Buffer.from(`orders 2026-01-05T09:30:00Z ${text}`).toString('base64url'),
);

const USUAL = {
  status: ['pending', 'SHIPPED'],
  limit: ['1', '200'],
  version: ['0', '2', '99'],
  asOf: ['2020-01-01T00:00:00Z', '2999-01-01T00:00:00Z'],
  'If-Match': ['*', '"2"'],
  'If-None-Match': ['*', 'W/"2"'],
  'Idempotency-Key': ['a', 'b'],
};
const usualOr = (name, odd) => (USUAL[name] ? fc.oneof(fc.constantFrom(...USUAL[name]), odd) : odd);
const some = (entries) =>
  fc
    .record(
      Object.fromEntries(
        entries.map(([name, value]) => [name, mostly(fc.constant(undefined), value)]),
      ),
    )
    .map((record) => Object.entries(record).filter(([, value]) => value !== undefined));

/** Mostly what the schema's examples say, so that requests get past validation too. */
function valueFor(schema, schemas, weight = 8) {
  const reference = schema.$ref ?? schema.oneOf?.[0].$ref;
  if (reference) return valueFor(schemas[reference.split('/').at(-1)], schemas, weight);
  const odd = fc.oneof(anyText, fc.jsonValue({ maxDepth: 2 }), fc.constant('half \ud83d'));
  if (schema.items)
    return mostly(fc.array(valueFor(schema.items, schemas, weight), { maxLength: 2 }), odd, weight);
  if (!schema.properties) return mostly(fc.constant(schema.example), odd, weight);
  // The more fields there are, the rarer an odd one, or a large body would never be valid.
  const perField = weight + 2 * Object.keys(schema.properties).length;
  const fields = Object.entries(schema.properties).map(([name, field]) => [
    name,
    valueFor(field, schemas, perField),
  ]);
  return mostly(
    fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] }),
    odd,
    weight,
  );
}

function requestsTo({ path, method, spec }, orders, schemas) {
  const parameters = (place) =>
    (spec.parameters ?? []).filter((p) => p.in === place).map((p) => p.name);
  const schema = spec.requestBody?.content['application/json'].schema;
  const required = (spec.parameters ?? []).filter((p) => p.in === 'query' && p.required);
  // No example can know an item's id, and a return has to name one.
  const line = schemas.NewItemQuantity.properties;
  line.itemId.example = orders.at(-1).items[0].id;
  const usualBody = schema
    ? valueFor(schema, schemas).map((value) => JSON.stringify(value))
    : fc.constant(undefined);
  const ids = mostly(
    fc.constantFrom(...orders).map(({ id, items, shipment, trackingNumber, ...lists }) => ({
      id,
      transactionId: lists.transactions[0].id,
      creditId: lists.credits[0]?.id ?? id,
      returnId: lists.returns[0]?.id ?? id,
      itemId: items[0].id,
      shipmentId: shipment?.id ?? id,
      trackingNumber,
    })),
    inUrl
      .filter(Boolean)
      .map((text) => Object.fromEntries(parameters('path').map((name) => [name, text]))),
  );
  return fc.record({
    path: ids.map((values) => path.replace(/{(\w+)}/g, (_, name) => values[name])),
    query: some(
      [...parameters('query'), 'other'].map((name) => [
        name,
        usualOr(name, fc.oneof(inUrl, anyCursor)),
      ]),
    ).map((given) =>
      Object.entries({
        ...Object.fromEntries(required.map((p) => [p.name, p.schema.example])),
        ...Object.fromEntries(given),
      }),
    ),
    headers: some(
      [...parameters('header'), 'content-type', 'accept', 'x-request-id', 'authorization'].map(
        (name) => [name, usualOr(name, headerText)],
      ),
    ),
    body:
      method === 'GET'
        ? fc.constant(undefined)
        : mostly(usualBody, fc.oneof(fc.json(), fc.uint8Array())),
  });
}

async function orderFor(api, { path }, status) {
  const transactions = [{ kind: 'capture', amount: 1 }];
  const order = await api.order(status, { items: [MUG, MUG], transactions });
  const add = (list, body) => api.must('POST', `/orders/${order.id}/${list}`, body);
  const items = [{ itemId: order.items[0].id, quantity: 1 }];
  if (path.includes('{creditId}')) return add('credits', { items });
  if (path.includes('{returnId}') && order.shipment)
    return add('returns', { items, status: 'requested' });
  return order;
}

describe.each(IS_FULL ? MODES : ['dual'])('under %s', (mode) => {
  const service = useService('sqlite', { PERSISTENCE: mode });

  test('no request is a 500, and every answer is one that the OpenAPI document describes', async () => {
    const document = await service.api.must('GET', '/openapi.json');
    const departures = conformanceTo(document);
    const operations = operationsOf(document);
    const succeeded = new Set();

    for (const operation of operations) {
      const last = operation.path.endsWith('/erase') ? 'delivered' : 'shipped';
      const orders = await Promise.all(
        ['pending', 'confirmed', last].map((status) => orderFor(service.api, operation, status)),
      );
      const requests = requestsTo(operation, orders, document.components.schemas);
      const property = fc.asyncProperty(requests, async ({ path, query, headers, body }) => {
        const target = `${path}?${query.map((pair) => pair.join('=')).join('&')}`;
        const sent = { 'content-type': 'application/json', ...Object.fromEntries(headers) };
        const answer = await rawRequest(service.url, operation.method, target, sent, body);
        expect(answer.status).toBeLessThan(500);
        expect(departures(operation.spec, answer)).toEqual([]);
        if (answer.status < 300) succeeded.add(operation);
      });
      const seed = MODES.indexOf(mode) * 100 + operations.indexOf(operation);
      await fc.assert(property, { seed, numRuns: Number(process.env.FUZZ_RUNS ?? 50) });
    }
    const neverSucceeded = operations.filter((operation) => !succeeded.has(operation));
    expect(neverSucceeded.map(({ path }) => path)).toEqual(
      mode === 'state' ? ['/orders/{id}/events'] : [],
    );
  });
});
