import { MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { serving, useService } from '../support/in-process';
import { ARRANGEMENTS } from '../support/stores';
import { withoutTimes } from '../support/without-times';

const THREE = { items: [1, 2, 3].map((quantity) => ({ ...MUG, quantity })) };
const statuses = (list) => list.map(({ status }) => status);
const descriptions = ({ checkpoints }) => checkpoints.map(({ description }) => description);
const scanOn = (day, status = null) => ({
  description: `Day ${day}`,
  status,
  occurredAt: `2026-03-${day}T17:30:00-08:00`,
});

describe.each(ARRANGEMENTS)('parcels: $mode on $layout', ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  let api;
  beforeAll(() => (api = service.api));

  /** An order, with commands that check each answer against what the rows then hold. */
  async function given(status, fields = {}) {
    const order = await api.order(status, fields);
    const send = (method, path, body) => api.send(method, `/orders/${order.id}${path}`, body);
    const must = async (method, path, body = undefined) => {
      const answer = await api.must(method, `/orders/${order.id}${path}`, body);
      expect(await api.all(`/orders?trackingNumber=${order.trackingNumber}`)).toEqual([answer]);
      return answer;
    };
    return {
      order,
      must,
      refusal: async (method, path, body = undefined) => (await send(method, path, body)).body,
      scan: (body) => must('POST', '/checkpoints', body),
      poll: (checkpoints) =>
        must('PUT', `/shipments/${order.shipment.id}/checkpoints`, { checkpoints }),
      page: async () =>
        (await api.get(`/tracking/${order.trackingNumber}`, { accept: 'text/html' })).body,
    };
  }

  test('three items go in two parcels, and one is dropped', async () => {
    const { order, must, refusal, scan } = await given('confirmed', THREE);
    const [a, b, c] = order.items.map(({ id }) => id);
    const first = {
      carrier: 'UPS',
      items: [
        { itemId: a, quantity: 1 },
        { itemId: b, quantity: 1 },
      ],
    };
    expect(await must('POST', '/shipments', first)).toMatchObject({
      status: 'shipped',
      shipments: [first],
    });

    expect((await refusal('POST', '/shipments', first)).code).toBe('not_enough_unshipped');
    expect((await refusal('POST', '/ship', { carrier: 'UPS' })).code).toBe('invalid_status');
    expect((await refusal('POST', `/items/${a}/cancel`)).code).toBe('not_enough_unshipped');
    expect((await refusal('POST', `/items/${order.id}/cancel`)).code).toBe('item_not_found');
    expect(await must('POST', `/items/${c}/cancel`)).toMatchObject({
      total: '13.50',
      items: [{ id: a }, { id: b }],
    });

    const { shipments } = await must('POST', '/shipments', { carrier: 'DHL' });
    expect(shipments[1].items).toEqual([{ itemId: b, quantity: 1 }]);
    expect((await refusal('POST', '/shipments', { carrier: 'DHL' })).code).toBe(
      'not_enough_unshipped',
    );
    expect((await refusal('POST', '/checkpoints', scanOn(10))).errors[0].field).toBe('shipmentId');

    const half = await scan({ ...scanOn(12, 'delivered'), shipmentId: shipments[0].id });
    expect(statuses([half, ...half.shipments])).toEqual(['shipped', 'delivered', 'in_transit']);
    const whole = await scan({ ...scanOn(11, 'delivered'), shipmentId: shipments[1].id });
    expect(whole.timeline.at(-1)).toEqual({ status: 'delivered', at: '2026-03-13T01:30:00.000Z' });
    expect(whole.checkpoints.map(({ shipmentId }) => shipmentId)).toEqual([
      shipments[1].id,
      shipments[0].id,
    ]);

    const tracking = await api.must('GET', `/tracking/${order.trackingNumber}`);
    expect(tracking.shipments.map(descriptions)).toEqual([['Day 12'], ['Day 11']]);
    expect(withoutTimes(JSON.stringify(tracking))).not.toMatch(
      /[\da-f]{8}-[\da-f]{4}-|Mug|4\.50|Galway|quantity/,
    );
  });

  test('dropping what is left delivers an order, but dropping everything is refused', async () => {
    const { order, must, refusal, scan } = await given('confirmed');
    const itemId = order.items[0].id;
    expect((await refusal('POST', `/items/${itemId}/cancel`)).code).toBe('order_incomplete');
    await must('POST', '/shipments', { carrier: 'UPS', items: [{ itemId, quantity: 2 }] });
    await scan(scanOn(10, 'delivered'));
    expect((await must('POST', `/items/${itemId}/cancel`, { quantity: 3 })).status).toBe('shipped');
    expect(await must('POST', `/items/${itemId}/cancel`)).toMatchObject({
      status: 'delivered',
      items: [{ quantity: 2 }],
    });
  });

  test('goods in two boxes and a download are delivered, and that is announced once', async () => {
    const { order, must, scan } = await given('shipped', {
      items: [MUG, { ...MUG, requiresShipping: false }],
    });
    const { nextCursor } = await api.must('GET', '/changes?cursor=now');
    const { shipments } = await must('POST', '/shipments', { carrier: 'UPS', items: [] });
    const at = (clock, status, { id }) =>
      scan({ shipmentId: id, status, occurredAt: `2026-03-12 ${clock}:00 +0100` });
    expect((await at('09:00', 'delivered', shipments[0])).status).toBe('shipped');
    await at('10:00', 'delivered', shipments[1]);
    await at('10:05', 'out_for_delivery', shipments[1]);
    const final = await must('POST', '/deliver');
    expect(final).toMatchObject({
      items: [{ requiresShipping: true }, { requiresShipping: false }],
      shipments: [{ items: [{ itemId: order.items[0].id }] }, { items: [], status: 'delivered' }],
      checkpoints: Array(3).fill({ description: '' }),
      timeline: [{}, {}, {}, { status: 'delivered', at: '2026-03-12T09:00:00.000Z' }],
    });
    await eventually(async () => {
      const { data } = await api.must('GET', `/changes?cursor=${nextCursor}`);
      const own = data.filter(
        ({ orderId, version }) => orderId === order.id && version > order.version,
      );
      expect(own.map(({ type }) => type).join(' ')).toBe(
        'shipment.updated shipment.updated order.delivered shipment.updated order.updated',
      );
    });
  });

  test('nothing ships twice when two instances race', async () => {
    const { id, items } = await api.order('confirmed');
    const parcel = { carrier: 'UPS', items: [{ itemId: items[0].id, quantity: 2 }] };
    const answers = await serving({ ...service.stores.env, PERSISTENCE: mode }, (other) =>
      Promise.all(
        [api, other, api, other, api, other].map((one) =>
          one.post(`/orders/${id}/shipments`, parcel),
        ),
      ),
    );
    expect(statuses(answers).sort()).toEqual([201, 201, 201, 409, 409, 409]);
    expect((await api.must('GET', `/orders/${id}`)).shipments).toHaveLength(3);
  });

  test("a mistyped carrier's number is corrected, with an event", async () => {
    const { order, must, refusal } = await given('confirmed');
    const sent = {
      carrier: 'UPS',
      carrierTrackingNumber: '1Z-typo',
      trackingUrl: 'https://carrier.example/1',
      estimatedDelivery: '2026-03-04',
    };
    const { shipment } = await must('POST', '/shipments', sent);
    const changes = { carrierTrackingNumber: '1Z-right', trackingUrl: null };
    const corrected = await must('PATCH', `/shipments/${shipment.id}`, changes);
    expect(corrected.shipment).toEqual({ ...shipment, ...sent, ...changes });
    expect(await api.all('/orders?carrierTrackingNumber=1Z-typo')).toEqual([]);
    expect(await api.all('/orders?carrierTrackingNumber=1Z-right')).toEqual([corrected]);
    expect((await refusal('PATCH', `/shipments/${order.items[0].id}`, changes)).code).toBe(
      'shipment_not_found',
    );
    if (mode === 'state') return;
    const { type, data } = (await api.all(`/orders/${order.id}/events`)).at(-1);
    expect([type, data]).toEqual(['ShipmentChanged', { shipmentId: shipment.id, ...changes }]);
  });

  test('an order with two parcels of one number is listed once', async () => {
    const { order, must } = await given('confirmed', THREE);
    const parcel = { carrier: 'UPS', carrierTrackingNumber: 'MASTER' };
    await must('POST', '/shipments', { ...parcel, items: [{ itemId: order.items[0].id }] });
    const shipped = await must('POST', '/shipments', parcel);
    expect(await api.all('/orders?carrierTrackingNumber=MASTER')).toEqual([shipped]);
  });

  test('a returned parcel shows as returned, and its order is shipped again', async () => {
    const { must, scan, page } = await given('shipped');
    const returned = await scan(scanOn(10, 'returned'));
    expect(statuses([returned, returned.shipment])).toEqual(['confirmed', 'returned']);
    expect(await page()).toContain('Your order was returned to the sender');
    await must('POST', '/ship', { carrier: 'DHL' });
    const delivered = await must('POST', '/deliver');
    expect(statuses(delivered.shipments)).toEqual(['returned', 'delivered']);
    expect(statuses(delivered.timeline).join(' ')).toBe(
      'pending confirmed shipped confirmed shipped delivered',
    );
  });

  test('an order that is cancelled after a return stays so, whatever the carrier says', async () => {
    const { must, scan } = await given('shipped');
    await scan(scanOn(10, 'returned'));
    await must('POST', '/cancel');
    expect((await scan(scanOn(11, 'delivered'))).status).toBe('cancelled');
  });

  test('a cancelled parcel frees its items, and still says what it held', async () => {
    const { order, must, refusal, scan } = await given('shipped');
    const cancel = `/shipments/${order.shipment.id}/cancel`;
    expect(await must('POST', cancel)).toMatchObject({ status: 'confirmed', shipment: null });
    expect((await refusal('POST', cancel)).code).toBe('invalid_status');
    await must('POST', `/items/${order.items[0].id}/cancel`, { quantity: 2 });
    await must('POST', '/ship', { carrier: 'DHL' });
    const { shipments, shipment } = await scan(scanOn(10, 'delivered'));
    expect(shipments).toMatchObject([
      { status: 'cancelled', items: [{ quantity: 6 }] },
      { id: shipment.id, status: 'delivered', items: [{ quantity: 4 }] },
    ]);
    expect((await refusal('POST', `/shipments/${shipment.id}/cancel`)).code).toBe('invalid_status');
  });

  test("a carrier can take back its own delivery, but not the shop's", async () => {
    const { must, poll } = await given('shipped');
    await poll([scanOn(10, 'delivered')]);
    expect((await poll([scanOn(11, 'delivered')])).timeline.slice(3)).toEqual([
      { status: 'delivered', at: '2026-03-12T01:30:00.000Z' },
    ]);
    expect(await poll([scanOn(11, 'exception')])).toMatchObject({
      status: 'shipped',
      shipment: { deliveredAt: null },
    });
    await must('POST', '/deliver');
    const late = await poll([scanOn(12, 'out_for_delivery')]);
    expect(statuses([late, late.shipment])).toEqual(['delivered', 'delivered']);
  });

  test('a poller that posts the whole history on each update stores each scan once', async () => {
    const { order, scan } = await given('shipped');
    const history = [scanOn(10), scanOn(11), { description: 'Held', localTime: '2026-03-14' }];
    let last;
    for (const length of [1, 2, 3, 3])
      for (const one of history.slice(0, length)) last = await scan(one);
    expect([descriptions(last), last.version]).toEqual([
      ['Day 10', 'Day 11', 'Held'],
      order.version + 3,
    ]);
    await scan({ description: 'Held' });
    expect((await scan({ description: 'Held' })).checkpoints).toHaveLength(5);
  });

  test('a history that is put keeps its order, and only its difference is recorded', async () => {
    const { order, poll } = await given('shipped');
    // Across the date line, the carrier's clock runs backwards.
    const tokyo = { description: 'Left Tokyo', localTime: '2026-03-02T21:00' };
    const anchorage = {
      description: 'In Anchorage',
      localTime: '2026-03-02T10:00',
      status: 'exception',
    };
    const first = await poll([scanOn('01'), tokyo, anchorage]);
    expect(descriptions(first)).toEqual(['Day 01', 'Left Tokyo', 'In Anchorage']);
    expect(await poll([scanOn('01'), tokyo, anchorage])).toEqual(first);

    const second = await poll([tokyo, { description: '長'.repeat(1000) }, anchorage]);
    expect(second.checkpoints).toEqual([
      first.checkpoints[1],
      expect.anything(),
      first.checkpoints[2],
    ]);
    expect(await poll([])).toMatchObject({ checkpoints: [], shipment: { status: 'in_transit' } });
    if (mode === 'state') return;
    expect((await api.all(`/orders/${order.id}/events`)).at(-2).data).toMatchObject({
      removed: [first.checkpoints[0].id],
      added: [{ checkpointId: second.checkpoints[1].id, index: 1 }],
    });
  });

  test('a scan, and the delivery that it makes, show at their local time', async () => {
    const { scan, page } = await given('shipped');
    expect((await scan(scanOn('02', 'delivered'))).checkpoints).toMatchObject([
      { occurredAt: '2026-03-03T01:30:00.000Z', localTime: '2026-03-02T17:30:00-08:00' },
    ]);
    const markup = await page();
    expect(markup.match(/>2 Mar 2026, 17:30</g)).toHaveLength(2);
    expect(markup).not.toContain('3 Mar 2026');
  });

  test.each([
    ['2026-04-28T09:01:00', '2026-04-28T09:01:00.000Z', '>28 Apr 2026, 09:01<'],
    ['2026-04-28', '2026-04-28T00:00:00.000Z', '>28 Apr 2026<'],
  ])('%s is taken as a local time', async (localTime, occurredAt, shown) => {
    const { scan, refusal, page } = await given('shipped');
    expect(
      (await refusal('POST', '/checkpoints', { description: 'Left', occurredAt: localTime }))
        .errors,
    ).toEqual([{ field: 'occurredAt', message: expect.stringContaining('localTime') }]);
    expect((await scan({ description: 'Left', localTime })).checkpoints).toMatchObject([
      { localTime, occurredAt },
    ]);
    expect(await page()).toContain(shown);
  });

  test.each(['occurredAt', 'localTime'])('a scan whose %s is in 2062 is refused', async (field) => {
    const { refusal } = await given('shipped');
    const scan = { description: 'Left', [field]: '2062-03-02T17:30:00Z' };
    expect((await refusal('POST', '/checkpoints', scan)).errors).toEqual([
      { field, message: 'must not lie more than a day ahead' },
    ]);
  });
});
