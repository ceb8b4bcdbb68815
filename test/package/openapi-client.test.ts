import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useService } from '../support/in-process';
import { ROOT, run } from '../support/shell';

const service = useService('sqlite');
let folder;
const tool = (name, ...args) =>
  run(folder, join(ROOT, 'node_modules/.bin', name), args, {
    REDOCLY_TELEMETRY: 'off',
    REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true',
  });

beforeAll(async () => {
  // Under node_modules, where the client finds its library.
  mkdirSync(join(ROOT, 'node_modules/.cache'), { recursive: true });
  folder = mkdtempSync(join(ROOT, 'node_modules/.cache/client-'));
  writeFileSync(
    join(folder, 'openapi.json'),
    JSON.stringify(await service.api.must('GET', '/openapi.json')),
  );
});
afterAll(() => rmSync(folder, { recursive: true }));

test("the document passes Redocly's recommended rules, with no warning", async () => {
  const report = JSON.parse(await tool('redocly', 'lint', 'openapi.json', '--format=json'));
  expect(report).toMatchObject({ problems: [], totals: { errors: 0, warnings: 0 } });
});

const PROGRAM = `
import createClient from 'openapi-fetch';
import type { paths } from './api';

async function main(baseUrl: string) {
  const api = createClient<paths>({ baseUrl });
  const { data: order } = await api.POST('/orders', { body: { currency: 'EUR' } });
  const params = { path: { id: order!.id } };
  const early = await api.POST('/orders/{id}/confirm', { params });
  await api.POST('/orders/{id}/items', { params, body: { productName: 'Mug', unitPrice: '4.50', quantity: 6 } });
  await api.PUT('/orders/{id}/shipping-address', { params, body: { line1: 'Quay', city: 'Galway', country: 'IE' } });
  await api.POST('/orders/{id}/confirm', { params: { ...params, header: { 'If-Match': '"2"' } } });
  await api.PATCH('/orders/{id}', { params, body: { note: null, metadata: { channel: 'web' } } });
  await api.PUT('/orders/{id}/charges', { params, body: { charges: [{ kind: 'shipping', amount: '3.00' }] } });
  const shipped = await api.POST('/orders/{id}/ship', { params, body: { carrier: 'An Post' } });
  const path = { ...params.path, shipmentId: shipped.data!.shipments[0].id };
  const checkpoints = [{ description: 'Left', status: 'in_transit' as const, localTime: '2026-01-05' }];
  await api.PUT('/orders/{id}/shipments/{shipmentId}/checkpoints', { params: { path }, body: { checkpoints } });
  await api.POST('/orders/{id}/checkpoints', { params, body: { description: 'Sorted' } });
  const { data } = await api.POST('/orders/{id}/deliver', { params });
  const history = await api.GET('/orders/{id}/events', { params });
  console.log(JSON.stringify([early.error?.code, data?.status, data?.total, data?.shippingAddress?.city, history.data?.data.length]));

  // @ts-expect-error A shipment needs a carrier: the generated types are not just "any".
  () => api.POST('/orders/{id}/ship', { params, body: {} });
}
main(process.argv[2]);
`;

test("a client that is generated from the document compiles, and drives an order's life", async () => {
  await tool('openapi-typescript', 'openapi.json', '--output', 'api.ts');
  writeFileSync(join(folder, 'client.ts'), PROGRAM);
  await tool(
    'tsc',
    'client.ts',
    '--strict',
    '--skipLibCheck',
    '--module',
    'node16',
    '--types',
    'node',
  );
  const output = await run(folder, process.execPath, ['client.js', service.url]);
  expect(JSON.parse(output)).toEqual(['order_incomplete', 'delivered', '30.00', 'Galway', 10]);
});
