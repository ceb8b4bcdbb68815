import { Webhook } from 'standardwebhooks';
import { webhooks } from '../../src/cli/webhooks';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { WebhookQueue } from '../../src/infrastructure/webhooks/webhook-queue';
import { Database } from '../../packages/engine/src/persistence/database/database';
import { repositoryToken } from '../../packages/engine/src/persistence/repositories/repository.provider';
import { follow, told, versionsByOrder } from '../support/changes';
import { MUG } from '../support/client';
import { invoke } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving, start } from '../support/in-process';
import { conformanceTo } from '../support/openapi';
import { metric, newSecret, startReceiver } from '../support/receiver';
import { newOrder, NOBODY } from '../support/storage';
import { createStores, describeEach, LAYOUTS } from '../support/stores';

const SECRETS = [newSecret(), newSecret()];

// Webhooks read the feed, which is the same in every mode.
describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('webhooks on %s', (layout) => {
  let stores, env, service, api, shop, mailer, earlier;
  const command = (operands, options = {}) => invoke(webhooks, env, { operands, options });
  const callsFor = ({ calls }, { id }) => calls.filter(({ change }) => change.orderId === id);
  const heard = (receiver, order) => told(callsFor(receiver, order).map(({ change }) => change));
  const hears = (receiver, order, expected) =>
    eventually(() => expect(heard(receiver, order)).toEqual(expected));
  const shows = (name, value) =>
    eventually(async () => expect(await metric(api, name, 'shop')).toBe(value));

  beforeAll(async () => {
    [stores, shop, mailer] = await Promise.all([
      createStores(layout),
      startReceiver(),
      startReceiver(),
    ]);
    earlier = await serving(stores.env, (api) => api.order());
    env = {
      ...stores.env,
      WEBHOOK_SHOP_URL: `${shop.url.replace('//', '//me:hunter2@')}/in?token=hunter2`,
      WEBHOOK_SHOP_SECRET: SECRETS.join(),
      WEBHOOK_MAILER_URL: mailer.url,
      WEBHOOK_MAILER_SECRET: newSecret(),
      WEBHOOK_MAILER_TYPES: 'order.confirmed, order.shipped',
    };
    ({ api } = service = await start(env));
  });
  afterEach(() => void (shop.answer = (response) => response.end()));
  afterAll(async () => {
    await service?.stop();
    await Promise.all([shop.stop(), mailer.stop(), stores.remove()]);
  });

  test('start at the present, and send their types as described, signed with each secret', async () => {
    const order = await api.order('confirmed');
    await hears(shop, order, ['order.created 2', 'order.confirmed 3']);
    await hears(mailer, order, ['order.confirmed 3']);
    expect(heard(shop, earlier)).toEqual([]);

    const { raw, headers } = shop.calls.at(-1);
    const data = (await follow(api)).changes.at(-1);
    const body = { type: 'order.confirmed', timestamp: data.occurredAt, data };
    for (const secret of SECRETS) expect(new Webhook(secret).verify(raw, headers)).toEqual(body);
    expect(headers).toMatchObject({
      'webhook-id': data.id,
      authorization: `Basic ${btoa('me:hunter2')}`,
    });

    const document = await api.must('GET', '/openapi.json');
    const { requestBody, parameters } = document['x-webhooks'].change.post;
    const asAnswer = [{ responses: { 200: requestBody } }, { status: 200, headers, body }];
    expect(conformanceTo(document)(...asAnswer)).toEqual([]);
    expect(Object.keys(headers)).toEqual(
      expect.arrayContaining(parameters.map(({ name }) => name)),
    );
  });

  test('a refusal holds up only its order at its endpoint, is given up on, and can be resent', async () => {
    shop.answer = (response, { change }) =>
      response
        .writeHead(change.trackingNumber === 'REFUSED-1' && change.version === 2 ? 500 : 204)
        .end();
    const refused = await api.order('confirmed', { trackingNumber: 'REFUSED-1' });
    await hears(shop, await api.order(), ['order.created 2']);
    await hears(mailer, refused, ['order.confirmed 3']);
    await shows('retrying_deliveries', 1);
    await shows('lag_changes', 2);
    expect(new Set(heard(shop, refused))).toEqual(new Set(['order.created 2']));

    // Again and again, as an attempt that is being recorded may write the old time back.
    await eventually(async () => {
      await stores.database.sql(
        `UPDATE webhook_deliveries SET queued_at = '2020-01-01T00:00:00.000Z'`,
      );
      expect(heard(shop, refused).at(-1)).toBe('order.confirmed 3');
    });
    await shows('failed_deliveries', 1);
    const report = await command([]);
    expect(report.webhooks[1]).toMatchObject({
      ...{ name: 'shop', origin: shop.url, failed: 1, retrying: 0 },
      failures: [{ change: { orderId: refused.id, version: 2 }, lastError: 'HTTP 500' }],
    });
    expect(JSON.stringify(service.logs)).toContain('HTTP 500');
    expect(JSON.stringify([report, service.logs])).not.toMatch(/hunter2|whsec/);

    shop.answer = (response) => response.end();
    shop.calls.length = 0;
    expect(await command(['resend', 'shop'])).toEqual({ code: 0, queued: 1 });
    await hears(shop, refused, ['order.created 2']);
    await shows('lag_changes', 0);
    await shows('failed_deliveries', 0);
  });

  test('a receiver that does not answer holds up no other order', async () => {
    let held;
    shop.answer = (response) => (held ? response.end() : (held = response));
    const slow = await api.order('confirmed');
    await hears(shop, slow, ['order.created 2']);
    await hears(shop, await api.order(), ['order.created 2']);
    expect(heard(shop, slow)).toEqual(['order.created 2']);
    held.end();
    await hears(shop, slow, ['order.created 2', 'order.confirmed 3']);
  });

  test('an endpoint that was down gets a backlog larger than what is held in memory', async () => {
    const repository = service.app.get(repositoryToken(orderType))();
    const orders = Array.from({ length: 300 }, () => newOrder());
    shop.answer = (response) => response.destroy();
    shop.calls.length = 0;
    await Promise.all(orders.map((order) => repository.save(order, NOBODY)));
    await eventually(() => expect(shop.calls.length).toBeGreaterThan(132));
    // From the hundredth failure on, each of the 32 senders rests for a second.
    expect(shop.calls[132].at - shop.calls[0].at).toBeGreaterThan(900);

    const accepted = new Set();
    shop.answer = (response, { change }) => accepted.add(change.orderId) && response.end();
    await eventually(() => expect(accepted).toEqual(new Set(orders.map(({ id }) => id))));
    await shows('lag_changes', 0);
  });

  test('what was given up on is swept in its time', async () => {
    shop.answer = (response) => response.writeHead(500).end();
    await api.order();
    await eventually(async () => {
      await stores.database.sql(
        `UPDATE webhook_deliveries SET queued_at = '2020-01-01T00:00:00.000Z'`,
      );
      expect(await metric(api, 'failed_deliveries', 'shop')).toBe(1);
    });
    const queue = new WebhookQueue(service.app.get(Database), 'shop');
    const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
    await queue.sweep(daysAgo(1));
    await shows('failed_deliveries', 1);
    await queue.sweep(daysAgo(-1));
    await shows('failed_deliveries', 0);
  });

  test('a retry waits for Retry-After', async () => {
    shop.answer = (response) => {
      shop.answer = (next) => next.end();
      response.writeHead(503, { 'retry-after': '3' }).end();
    };
    const order = await api.order();
    await hears(shop, order, ['order.created 2', 'order.created 2']);
    const [first, second] = callsFor(shop, order);
    expect(second.at - first.at).toBeGreaterThanOrEqual(3000);
  });

  test('the command sends a test, and everything since a time', async () => {
    expect(await command(['test', 'MAILER'])).toEqual({ code: 0, accepted: true });
    expect(mailer.calls.at(-1).change.type).toBe('webhook.test');
    await expect(command(['test', 'nobody'])).rejects.toThrow('The settings have: mailer, shop.');

    const order = await api.order('confirmed');
    const once = ['order.created 2', 'order.confirmed 3'];
    await hears(shop, order, once);
    await shows('lag_changes', 0);
    expect(await command(['resend', 'shop'], { since: order.createdAt })).toEqual({
      code: 0,
      queued: 2,
    });
    await hears(shop, order, [...once, ...once]);
  });

  test('of two instances one sends, and the other goes on when it stops', async () => {
    const { id } = await api.order();
    const first = service;
    ({ api } = service = await start(env));
    try {
      for (const instance of [first, service, first, service])
        await instance.api.must('POST', `/orders/${id}/items`, MUG);
      await shows('lag_changes', 0);
    } finally {
      await first.stop();
    }
    await api.must('POST', `/orders/${id}/confirm`);
    await eventually(() =>
      expect(versionsByOrder(shop.calls.map(({ change }) => change))[id]).toEqual([
        2, 3, 4, 5, 6, 7,
      ]),
    );
  });

  test('an endpoint that the sweep has overtaken says how much it missed', async () => {
    await service.stop();
    await serving(stores.env, (api) => api.order().then(() => follow(api)));
    await stores.database.sql(`UPDATE changes SET added_at = '2020-01-01T00:00:00.000Z'`);
    await serving(stores.env, (api) =>
      eventually(async () => expect((await follow(api)).changes).toEqual([])),
    );
    ({ api } = service = await start(env));
    await shows('missed_changes', 1);
    await hears(shop, await api.order(), ['order.created 2']);
  });
});
