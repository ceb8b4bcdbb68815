import { setTimeout as sleep } from 'node:timers/promises';
import { webhooks } from '../../src/cli/webhooks';
import { follow, versionsByOrder } from '../support/changes';
import { invoke } from '../support/commands';
import { eventually } from '../support/eventually';
import { start } from '../support/in-process';
import { metric, newSecret, startReceiver } from '../support/receiver';
import { createStores, describeEach, LAYOUTS } from '../support/stores';

const LONG_AGO = "'2020-01-01T00:00:00.000Z'";

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('a webhook on %s', (layout) => {
  let stores, env, service, shop, accepted;
  const resend = (options = {}) => invoke(webhooks, env, { operands: ['resend', 'shop'], options });
  const report = async () => (await service.api.must('GET', '/admin/persistence')).webhooks[0];
  const reports = (expected) =>
    eventually(async () => expect(await report()).toMatchObject(expected));
  const accept = (response, { change }) => accepted.push(change) && response.end();
  const refuseOnce = (status, headers = {}) => {
    shop.answer = (response) => {
      shop.answer = accept;
      response.writeHead(status, headers).end();
    };
  };
  async function restart() {
    await service.stop();
    service = await start(env);
  }

  beforeAll(async () => {
    [stores, shop] = await Promise.all([createStores(layout), startReceiver()]);
    env = { ...stores.env, WEBHOOK_SHOP_URL: shop.url, WEBHOOK_SHOP_SECRET: newSecret() };
    service = await start(env);
  });
  beforeEach(() => void ([shop.calls.length, accepted] = [0, []]));
  afterAll(async () => {
    await service?.stop();
    await Promise.all([shop.stop(), stores.remove()]);
  });

  test('is stopped by a 410 until a resend, which finds every change however old', async () => {
    refuseOnce(410);
    const first = await service.api.order('confirmed');
    await reports({ stoppedAt: expect.any(String), lastError: 'HTTP 410' });
    expect(JSON.stringify(service.logs)).toContain('ordertrail webhooks resend shop');
    const second = await service.api.order('confirmed');
    await eventually(async () =>
      expect(await stores.database.sql('SELECT position FROM webhook_deliveries')).toHaveLength(4),
    );
    await stores.database.sql(`UPDATE changes SET added_at = ${LONG_AGO}`);
    await stores.database.sql(`UPDATE webhook_deliveries SET queued_at = ${LONG_AGO}`);
    await restart();
    await eventually(async () => expect((await follow(service.api)).changes).toEqual([]));
    await sleep(600);
    expect(shop.calls).toHaveLength(1);
    expect(await metric(service.api, 'stopped', 'shop')).toBe(1);
    expect(JSON.stringify(service.logs)).toContain('ordertrail webhooks resend shop');

    // The wait has not used up the retries of what was never tried.
    const tried = new Set([first.id]);
    shop.answer = (response, call) =>
      tried.has(call.change.orderId)
        ? accept(response, call)
        : tried.add(call.change.orderId) && response.writeHead(500).end();
    expect(await resend()).toMatchObject({ code: 0, resumed: 4 });
    await reports({ lag: 0, failed: 0, missed: 0, stoppedAt: null, lastError: null });
    expect(versionsByOrder(accepted)).toEqual({ [first.id]: [2, 3], [second.id]: [2, 3] });
  });

  test('gives up on nothing for a 410, and goes on after a resend since a time too', async () => {
    let held;
    shop.answer = (response) => (held = response);
    const order = await service.api.order();
    await eventually(() => expect(held).toBeDefined());
    await stores.database.sql(`UPDATE webhook_deliveries SET queued_at = ${LONG_AGO}`);
    shop.answer = accept;
    held.writeHead(410).end();
    await reports({ stoppedAt: expect.any(String), failed: 0, lag: 1 });
    await resend({ since: '2999-01-01' });
    await reports({ lag: 0, stoppedAt: null });
    expect(versionsByOrder(accepted)).toEqual({ [order.id]: [2] });
  });

  test('is sent no order at all for the Retry-After of a 429', async () => {
    refuseOnce(429, { 'retry-after': '3' });
    await service.api.order();
    await reports({ lastError: 'HTTP 429' });
    await Promise.all([1, 2, 3].map(() => service.api.order()));
    await reports({ lag: 0, pausedUntil: null });
    expect(accepted).toHaveLength(4);
    expect(shop.calls[1].at - shop.calls[0].at).toBeGreaterThanOrEqual(3000);
  });

  test('keeps a pause over a restart, sends none of its backlog, and a resend ends that', async () => {
    refuseOnce(429, { 'retry-after': '3600' });
    await service.api.order();
    await reports({ pausedUntil: expect.any(String) });
    await Promise.all(Array.from({ length: 50 }, () => service.api.order()));
    await restart();
    expect(shop.calls).toHaveLength(1);

    shop.answer = (response) => response.writeHead(429, { 'retry-after': '3600' }).end();
    await resend();
    await reports({ pausedUntil: expect.any(String) });
    await sleep(300);
    expect(shop.calls.length).toBeLessThanOrEqual(1 + 32);

    shop.answer = accept;
    await eventually(async () => {
      await resend();
      expect(await report()).toMatchObject({ lag: 0, pausedUntil: null });
    });
    expect(new Set(accepted.map(({ id }) => id)).size).toBe(51);
  });
});
