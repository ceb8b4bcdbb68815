import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ADDRESS, clientFor, MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { serving, useService } from '../support/in-process';
import { randomFrom } from '../support/random';
import { useFreshStores } from '../support/stores';

const service = useService('sqlite', {
  API_KEYS: 'shop:admin:a-long-enough-secret',
  CORS_ORIGINS: 'https://shop.example',
  SHOP_NAME: 'Harbour Gifts',
  SHOP_TIME_ZONE: 'America/New_York',
});
const fresh = useFreshStores();
let api;
beforeAll(() => (api = clientFor(service.url, { authorization: 'Bearer a-long-enough-secret' })));

/** A confirmed order of six mugs. */
const given = async (fields = {}) => following(await api.order('confirmed', fields));

function following(order) {
  const post = (path, body = undefined) => api.must('POST', `/orders/${order.id}${path}`, body);
  const scan = (shipmentId, status, fields = {}) =>
    status === 'cancelled'
      ? post(`/shipments/${shipmentId}/cancel`)
      : post('/checkpoints', { shipmentId, status, description: 'Seen', ...fields });
  const path = `/tracking/${order.trackingNumber}`;
  return {
    order,
    path,
    post,
    scan,
    /** Sends so many mugs, and takes the parcel through these statuses. */
    async send(quantity, statuses = [], fields = {}) {
      const items = quantity ? [{ itemId: order.items[0].id, quantity }] : [];
      const { shipments } = await post('/shipments', { carrier: 'UPS', items, ...fields });
      for (const status of statuses) await scan(shipments.at(-1).id, status);
      return shipments.at(-1).id;
    },
    async page(query = '') {
      const { body, words } = await visit(service.url, path + query);
      const [steps] = /<ol class="trail progress".*?<\/ol>/s.exec(body);
      const reached = allOf('li', steps).filter((step) => !step.endsWith('not yet'));
      return {
        words,
        headline: allOf('h1', body)[0],
        cards: allOf('h2', body),
        reached,
        times: Array.from(steps.matchAll(/datetime="(.*?)"/g), ([, time]) => time),
        numbers: Object.fromEntries(
          Array.from(words.matchAll(/Parcel (\d+) .*?Carrier (C\d+)/g), ([, n, name]) => [
            name,
            +n,
          ]),
        ),
        step: reached.at(-1).split(' ')[0],
      };
    },
  };
}

describe('the headline', () => {
  const HEADLINES = {
    label: 'Your order is waiting for the carrier',
    way: 'Your order is on its way',
    out: 'Your order is out for delivery',
    pick: 'Your order is ready for pick-up',
    fail: 'The carrier could not deliver your order',
    late: 'There is a problem with the delivery of your order',
    back: 'Your order was returned to the sender',
    done: 'Your order has been delivered',
    none: 'Your order is confirmed',
    '½label': 'Part of your order is waiting for the carrier',
    '½way': 'Part of your order has been shipped',
    '½out': 'Part of your order is out for delivery',
    '½pick': 'Part of your order is ready for pick-up',
    '½fail': 'The carrier could not deliver part of your order',
    '½late': 'There is a problem with the delivery of part of your order',
    '½back': 'Part of your order was returned to the sender',
    '½done': 'Part of your order has been delivered',
  };
  // The columns are in the order of the rows.
  const TABLE = {
    pre_transit: '         label  ½way  ½out  ½pick ½fail ½late ½back ½done ½label',
    in_transit: '          ½way   way   ½out  ½pick ½fail ½late ½back ½done ½way',
    out_for_delivery: '    ½out   ½out  out   ½pick ½fail ½out  ½back ½out  ½out',
    available_for_pickup: '½pick  ½pick ½pick pick  ½pick ½pick ½pick ½pick ½pick',
    attempt_failed: '      ½fail  ½fail ½fail ½pick fail  ½fail ½fail ½fail ½fail',
    exception: '           ½late  ½late ½out  ½pick ½fail late  ½back ½late ½late',
    returned: '            ½back  ½back ½back ½pick ½fail ½back back  ½back ½back',
    delivered: '           ½done  ½done ½out  ½pick ½fail ½late ½back done  ½done',
    cancelled: '           ½label ½way  ½out  ½pick ½fail ½late ½back ½done none',
  };
  const STEPS = {
    none: 'Confirmed',
    back: 'Returned',
    done: 'Delivered',
  };

  test.each(Object.entries(TABLE))(
    'of a parcel that is %s, beside each other',
    async (first, row) => {
      const cells = row.trim().split(/ +/);
      const seen = Object.keys(TABLE).map(async (second) => {
        const { send, scan, page } = await given();
        const ids = [await send(3), await send(3)];
        await scan(ids[0], first);
        await scan(ids[1], second);
        const { headline, step, words } = await page();
        expect(words).not.toContain('Replaces');
        return [second, headline, step];
      });
      expect(await Promise.all(seen)).toEqual(
        Object.keys(TABLE).map((second, index) => [
          second,
          HEADLINES[cells[index]],
          STEPS[cells[index]] ?? 'Shipped',
        ]),
      );
    },
  );

  test('is followed by all that the customer must do, and by what is still to come', async () => {
    const { send, page } = await given();
    await send(2, ['attempt_failed']);
    await send(2, ['available_for_pickup']);
    expect((await page()).words).toMatch(
      /pick-up The carrier could not deliver part .* not been shipped yet.* failed Please check .* pick-up Please collect/,
    );
  });

  test("follows a return after the shop's own delivery", async () => {
    const { send, post, scan, page } = await given();
    const ids = [await send(3), await send(3)];
    await post('/deliver');
    expect(await page()).toMatchObject({ headline: HEADLINES.done, step: 'Delivered' });
    await scan(ids[0], 'returned');
    expect(await page()).toMatchObject({ headline: HEADLINES['½back'], step: 'Shipped' });
  });

  test('waits for a further box, and not for a download', async () => {
    const { send, scan, page } = await given({ items: [MUG, { ...MUG, requiresShipping: false }] });
    const [parcel, box] = [await send(6), await send(0)];
    expect((await page()).headline).toBe(HEADLINES.way);
    await scan(parcel, 'delivered');
    expect((await page()).headline).toBe(HEADLINES['½done']);
    await scan(box, 'returned');
    expect((await page()).headline).toBe(HEADLINES['½back']);
    await send(0, ['delivered']);
    expect(await page()).toMatchObject({
      headline: HEADLINES.done,
      cards: [
        'Parcel 1 of 3 Delivered',
        'Parcel 3 of 3 Delivered',
        'Earlier parcel Returned to sender',
      ],
      words: expect.stringContaining('Replaces the parcel that was returned'),
    });
  });

  test('agrees with the parcels after any sequence of commands', async () => {
    const life = async (seed) => {
      const { below, pick } = randomFrom(seed);
      const { order, send, scan, post, page } = await given();
      const ids = [await send(pick([3, 6]))];
      const move = () => scan(pick(ids), pick([...Object.keys(TABLE), 'returned', 'delivered']));
      const commands = [
        ...[move, move, move, move],
        async () => ids.push(await send(pick([0, 3, 3, 6]))),
        async () => ids.push(await send(3)),
        () => post(below(3) ? `/items/${order.items[0].id}/cancel` : '/deliver'),
      ];
      for (let step = 0; step < 12; step++) {
        await pick(commands)().catch(({ message }) => expect(message).toContain(': 409 '));
        const { status, shipments } = await api.must('GET', `/orders/${order.id}`);
        const has = (wanted) => shipments.some((parcel) => parcel.status === wanted);
        const live = shipments.filter((parcel) => !/returned|cancelled/.test(parcel.status));
        const { headline, cards, step } = await page();
        const current = cards.filter((card) => !card.startsWith('Earlier'));
        const isDone =
          status === 'delivered' && current.every((card) => card.endsWith('Delivered'));
        expect({
          seed,
          isDone: [headline === HEADLINES.done, step === 'Delivered'],
          waits: /pick-up|could not/.test(headline),
          live: current.filter((card) => !card.includes('Returned')).length,
        }).toEqual({
          seed,
          isDone: [isDone, isDone],
          waits: has('available_for_pickup') || has('attempt_failed'),
          live: live.length,
        });
      }
    };
    await Promise.all(Array.from({ length: 6 }, (_, seed) => life(seed)));
  });

  test('of a cancelled order asks nothing, and its voided label is no step', async () => {
    const { send, post, page } = await given();
    await send(6, ['pre_transit', 'cancelled']);
    await post('/cancel');
    const { headline, cards, words } = await page();
    expect([headline, cards]).toEqual(['Your order was cancelled', []]);
    expect(words).not.toMatch(/Shipped|Please/);
  });
});

describe('a parcel', () => {
  test('is not counted beside a voided label', async () => {
    const { send, page } = await given();
    await send(6, ['pre_transit', 'cancelled']);
    await send(6);
    const { cards, words } = await page();
    expect(cards).toEqual(['Your parcel On its way']);
    expect(words).not.toContain('Replaces');
    await send(0);
    expect((await page()).cards).toEqual(['Parcel 2 On its way', 'Parcel 3 On its way']);
  });

  test.each([
    ['returned', 'Returned to sender'],
    ['cancelled', 'Cancelled'],
  ])('that replaces a %s one says so, and leads', async (status, label) => {
    const { send, page } = await given();
    await send(6, ['in_transit', status], { carrierTrackingNumber: '1Z-OLD' });
    await send(6, ['delivered'], { carrier: 'DHL' });
    expect(await page()).toMatchObject({
      headline: 'Your order has been delivered',
      cards: ['Your parcel Delivered', `Earlier parcel ${label}`],
      words: expect.stringContaining(`Replaces the parcel that was ${status} (UPS 1Z-OLD)`),
    });
  });

  test('that was replaced stays returned, whatever is scanned later', async () => {
    const { send, scan, page } = await given();
    const first = await send(6, ['returned']);
    await send(6);
    await scan(first, 'delivered');
    expect(await page()).toMatchObject({
      headline: 'Your order is on its way',
      cards: ['Your parcel On its way', 'Earlier parcel Returned to sender'],
    });
  });

  test('marks the scan that gives it its status, not a stray one after it', async () => {
    const { send, scan, path } = await given();
    await scan(await send(6, ['delivered']), 'out_for_delivery', { description: undefined });
    const { body } = await visit(service.url, path);
    expect(body).toMatch(
      /<li class="">\s*<strong\s*><bdi>Out for delivery<.*class="reached">.*Seen/s,
    );
  });

  test('that came back stays in the headline until all of it has left again', async () => {
    const { send, page } = await given();
    await send(6, ['returned']);
    await send(2);
    expect((await page()).headline).toBe('Part of your order was returned to the sender');
    await send(4);
    const { headline, words } = await page();
    expect([headline, words.match(/Replaces/g).length]).toEqual(['Your order is on its way', 2]);
  });

  test('replaces none that came back after it had left', async () => {
    const { order, send, scan, post, page } = await given();
    const first = await send(2);
    await send(4, ['delivered'], { occurredAt: '2026-01-05T10:00:00Z' });
    await scan(first, 'returned');
    await post(`/items/${order.items[0].id}/cancel`);
    expect((await page()).words).not.toContain('Replaces');
  });

  test("has an estimate while it is coming, until that day ends in the shop's zone", async () => {
    const days = new Intl.DateTimeFormat('sv', { timeZone: 'America/New_York' });
    const isExpected = async (status, daysAhead) => {
      const { send, page } = await given();
      await send(6, [status], { estimatedDelivery: days.format(Date.now() + daysAhead * 90e6) });
      return (await page()).words.includes('Expected on');
    };
    expect(await isExpected('in_transit', 0)).toBe(true);
    expect(await isExpected('in_transit', -1)).toBe(false);
    for (const status of ['available_for_pickup', 'attempt_failed', 'returned', 'delivered'])
      expect([status, await isExpected(status, 1)]).toEqual([status, false]);
  });

  test('of an erased order shows the status of each scan', async () => {
    const { send, post, page } = await given();
    await send(6, [null, 'out_for_delivery', 'delivered']);
    await post('/erase');
    expect((await page()).words).toMatch(/latest first Delivered .* Out for delivery .* Scanned /);
  });
});

test.each([
  [{ occurredAt: '2025-12-12T00:30:00Z' }, '11 Dec 2025, 19:30 GMT-5'],
  [{ occurredAt: '2025-12-11T19:30:00-05:00' }, '11 Dec 2025, 19:30 GMT-5'],
  [{ occurredAt: '2025-12-12T06:00:00+05:30' }, '12 Dec 2025, 06:00 UTC+5:30'],
  [{ occurredAt: '2025-12-11T16:30:00-08:00' }, '11 Dec 2025, 19:30 GMT-5'],
  [{ occurredAt: '2025-12-12 11:00:00 +1000' }, '12 Dec 2025, 11:00 UTC+10'],
  [{ localTime: '2025-12-12T09:00' }, '12 Dec 2025, 09:00 local time'],
  [{ localTime: '2025-12-12' }, '12 Dec 2025'],
])('a delivery at %j follows the shipping, on a clock that is named', async (time, shown) => {
  const { send, scan, page } = await given();
  await scan(await send(6, [], { occurredAt: '2025-12-12T00:10:00Z' }), 'delivered', time);
  expect((await page()).reached.slice(2)).toEqual([
    'Shipped 11 Dec 2025, 19:10 GMT-5',
    `Delivered ${shown}`,
  ]);
});

describe('the page tells the truth', () => {
  const on = (day, clock = '12:00') => `2026-03-${day}T${clock}:00.000Z`;
  async function placedInMarch(fields = {}) {
    const { id, trackingNumber, items } = await api.order('pending', {
      createdAt: on(10),
      ...fields,
    });
    await api.must('POST', `/orders/${id}/confirm`, { occurredAt: on(11) });
    return following({ id, trackingNumber, items });
  }

  test('goods that the customer has sent back were delivered, whatever the scans say', async () => {
    const { order, send, post, page } = await given();
    const fields = { estimatedDelivery: '2999-01-01' };
    await send(3, [], fields);
    const second = await send(3, [], fields);
    const items = [{ itemId: order.items[0].id, quantity: 2 }];
    const { returns } = await post('/returns', { items, status: 'requested' });
    expect((await page()).headline).toBe('Your order is on its way');
    await post(`/returns/${returns[0].id}/receive`);
    expect((await page()).cards).toEqual(['Parcel 1 of 2 Delivered', 'Parcel 2 of 2 On its way']);
    await post('/returns', { items });
    const { headline, step, words } = await page();
    expect([headline, step]).toEqual(['Your order has been delivered', 'Delivered']);
    expect(words).toContain('Your return has arrived.');
    expect(words).not.toMatch(/Expected|On its way/);
    await post(`/returns/${returns[0].id}/cancel`);
    await post('/checkpoints', { shipmentId: second, status: 'delivered' });
    expect((await page()).cards).toEqual(['Parcel 1 of 2 On its way', 'Parcel 2 of 2 Delivered']);
  });

  test("a delivery with only a date follows that day's pick-up notice", async () => {
    const { send, scan, page } = await placedInMarch();
    const id = await send(6, [], { occurredAt: on(12, '08:00') });
    await scan(id, 'available_for_pickup', { occurredAt: on(12, '10:00') });
    await scan(id, 'delivered', { localTime: '2026-03-12' });
    const { headline, times, words } = await page();
    expect([headline, times]).toEqual([
      'Your order has been delivered',
      [on(10), on(11), on(12, '08:00'), '2026-03-12'],
    ]);
    expect(words).not.toContain('Please collect');
  });

  test('the date of shipping and the numbers stay, while one parcel is returned and sent again', async () => {
    const { send, scan, page } = await placedInMarch();
    const label = (carrier, day) => send(3, [], { carrier, occurredAt: on(day) });
    const [first, second] = [await label('C1', 15), await label('C2', 16)];
    const seen = [];
    for (const step of [
      () => scan(first, 'pre_transit', { occurredAt: on(15) }),
      () => scan(second, 'pre_transit', { occurredAt: on(16) }),
      () => scan(second, 'in_transit', { occurredAt: on(18) }),
      () => scan(first, 'in_transit', { occurredAt: on(18) }),
      () => scan(first, 'returned', { occurredAt: on(20) }),
      () => label('C3', 21),
    ]) {
      await step();
      seen.push(await page());
    }
    expect(seen.map(({ times }) => times[2])).toEqual(Array(6).fill(on(15)));
    expect(seen.map(({ numbers }) => numbers)).toEqual([
      ...Array(5).fill({ C1: 1, C2: 2 }),
      { C2: 2, C3: 3 },
    ]);
    expect(seen.map(({ words }) => /not been (\w+)/.exec(words)?.[1])).toEqual([
      ...Array(4).fill(undefined),
      'sent',
      undefined,
    ]);
  });

  test('after any commands, a parcel keeps its number and the steps are in the order of time', async () => {
    const life = async (seed) => {
      const { below, pick } = randomFrom(seed);
      const { send, scan, post, page, path } = await (below(2) ? placedInMarch() : given());
      const [ids, numbers] = [[], {}];
      const time = () => pick([undefined, on(12 + below(9)), on(12 + below(9), '15:00')]);
      const ship = async () =>
        ids.push(
          await send(pick([0, 2, 2, 3]), [], { carrier: `C${ids.length}`, occurredAt: time() }),
        );
      const statuses = [
        'pre_transit',
        'in_transit',
        'returned',
        'delivered',
        'delivered',
        'cancelled',
      ];
      const move = () =>
        ids[0] ? scan(pick(ids), pick(statuses), { occurredAt: time() }) : ship();
      const deliver = () => post('/deliver', { occurredAt: time() });
      for (let step = 0; step < 14; step++) {
        await pick([ship, ship, ship, move, move, move, move, deliver])().catch(({ message }) =>
          expect(message).toContain(': 409 '),
        );
        const [shown, json] = [await page(), await api.must('GET', path)];
        expect([seed, shown.times]).toEqual([seed, shown.times.toSorted()]);
        const known = [
          ...json.timeline.map(({ at }) => at),
          ...json.checkpoints.map((one) => one.occurredAt),
        ];
        expect(known).toEqual(expect.arrayContaining(shown.times));
        expect([seed, { ...shown.numbers, ...numbers }]).toEqual([
          seed,
          Object.assign(numbers, shown.numbers),
        ]);
        expect(new Set(Object.values(shown.numbers)).size).toBe(Object.keys(shown.numbers).length);
      }
    };
    await Promise.all(
      Array.from({ length: Number(process.env.FUZZ_RUNS ?? 12) }, (_, seed) => life(seed)),
    );
  });

  test('a parcel that is recorded today, with old scans, left when the carrier first had it', async () => {
    const { send, scan, page } = await given();
    const id = await send(6);
    await scan(id, 'in_transit', { occurredAt: on(12) });
    await scan(id, 'delivered', { occurredAt: on(14) });
    const { reached, times } = await page();
    expect([reached.slice(0, 2), times]).toEqual([
      ['Received', 'Confirmed'],
      [on(12), on(14)],
    ]);
  });

  test('and that date stays if the parcel is lost', async () => {
    const { send, scan, page } = await given();
    const [lost] = [await send(3), await send(3)];
    await scan(lost, 'in_transit', { occurredAt: on(12) });
    await scan(lost, 'cancelled');
    expect((await page()).times).toEqual([on(12)]);
  });

  test('deliver, with half of the goods shipped, delivers that half', async () => {
    const { send, post, page } = await given();
    await send(3);
    await post('/deliver');
    expect((await page()).words).toMatch(
      /Part of your order has been delivered .* not been shipped/,
    );
  });

  test('a scan that masking empties shows its status', async () => {
    const { send, scan, page } = await given({
      shippingAddress: { ...ADDRESS, name: 'Zoë Byrne' },
    });
    await scan(await send(6), 'delivered', { description: '(Z. Byrne)', location: ADDRESS.line1 });
    const { words } = await page();
    expect(words).toMatch(/latest first Delivered \d/);
    expect(words).not.toContain('***');
  });
});

test('names and streets of either address are masked for the public, and only there', async () => {
  const { order, path, send, scan, page } = await given({
    shippingAddress: { ...ADDRESS, name: 'Zoë Byrne' },
    billingAddress: { ...ADDRESS, name: 'Karl Weiß', line1: 'Hauptstraße 5' },
  });
  const said = {
    description: 'Signed by Z. BYRNE for WEISS, Hauptstr. 5',
    location: '1 Quay St, Galway',
  };
  await scan(await send(6), 'delivered', said);
  const masked = [{ description: 'Signed by *** for ***', location: '***, Galway' }];
  expect(await api.must('GET', path)).toMatchObject({
    checkpoints: masked,
    shipments: [{ checkpoints: masked }],
  });
  expect((await page()).words).toContain('Signed by *** for *** ***, Galway');
  expect((await api.must('GET', `/orders/${order.id}`)).checkpoints).toMatchObject([said]);
});

test('each parcel’s recipient stays masked, however often the rest is sent elsewhere', async () => {
  const { order, path, send, scan } = await given({
    shippingAddress: { ...ADDRESS, name: 'Zoë Byrne' },
  });
  const moveTo = (name) =>
    api.must('PUT', `/orders/${order.id}/shipping-address`, { ...ADDRESS, name });
  const first = await send(1);
  await moveTo('Karl Weiß');
  await moveTo('Ines Duarte');
  const second = await send(1);
  await moveTo('Omar Haddad');
  await scan(first, 'delivered', { description: 'Signed by BYRNE' });
  await scan(second, 'delivered', { description: 'Signed by DUARTE' });
  const { checkpoints } = await api.must('GET', path);
  expect(checkpoints).toMatchObject(Array(2).fill({ description: 'Signed by ***' }));
});

describe('the language', () => {
  const WRITTEN = {
    en: ['Your order is on its way', '2 Mar 2026, 09:05'],
    de: ['Ihre Bestellung ist unterwegs', '2. März 2026, 09:05'],
    fr: ['Votre commande est en route', '2 mars 2026, 09:05'],
    es: ['Su pedido está en camino', '2 mar 2026, 09:05'],
    it: ['Il tuo ordine è in viaggio', '2 mar 2026, 09:05'],
    nl: ['Uw bestelling is onderweg', '2 mrt 2026, 09:05'],
    pt: ['A sua encomenda está a caminho', '2 de mar. de 2026, 09:05'],
  };

  test('of each file can be chosen, and has its own dates', async () => {
    const files = readdirSync(join(__dirname, '../../src/tracking/languages'));
    expect(files.sort()).toEqual(
      Object.keys(WRITTEN)
        .map((code) => `${code}.ts`)
        .sort(),
    );
    const { send, page } = await given();
    await send(6, [], { occurredAt: '2026-03-02T14:05:00Z' });
    for (const [code, [headline, time]] of Object.entries(WRITTEN))
      expect(await page(`?lang=${code}`)).toMatchObject({
        headline,
        words: expect.stringContaining(time),
      });
  });

  test.each([
    ['', '', 'en'],
    ['', 'de-AT,de;q=0.9,en;q=0.8', 'de'],
    ['', 'sv, en;q=0.5, NL;q=0.7', 'nl'],
    ['', 'fr;q=0, *', 'en'],
    ['?lang=PT-br', 'de', 'pt'],
    ['?lang=en', 'de', 'en'],
    ['?lang=constructor', 'it', 'it'],
    ['?lang=es&lang=%22%zz', 'de', 'es'],
  ])('of "%s" in a browser that asks for "%s" is %s, on every page', async (query, asked, code) => {
    const { path } = await given();
    for (const page of ['/', '/tracking', path, '/tracking/NONE', '/track/1', '/tracking/%zz']) {
      const { headers, body } = await visit(service.url, page + query, {
        'accept-language': asked,
      });
      expect([page, headers['content-language'], /<html lang="(.*?)"/.exec(body)[1]]).toEqual([
        page,
        code,
        code,
      ]);
      expect(headers.vary).toContain('Accept-Language');
    }
  });

  test('is passed on by links, forms and redirects, if the address names it', async () => {
    const { body } = await visit(service.url, '/tracking/NONE?lang=de');
    expect(body).toMatch(/href="\/tracking\?lang=de".*name="lang" value="de"/s);
    const { headers } = await visit(service.url, '/tracking?number=a1&lang=de');
    expect(headers.location).toBe('/tracking/A1?lang=de');
    const unnamed = await visit(service.url, '/tracking', { 'accept-language': 'de' });
    expect(unnamed.body).not.toMatch(/\?lang=|name="lang"/);
  });

  test('and the format are named to caches, beside the origin', async () => {
    const { path } = await given();
    expect((await visit(service.url, path)).headers.vary).toBe('Origin, Accept, Accept-Language');
    expect((await api.get(path)).headers.vary).toBe('Origin, Accept');
  });

  test('holds for a refusal too', async () =>
    serving({ ...(await fresh('sqlite')).env, TRACKING_RATE_LIMIT: '1' }, async (_, { url }) => {
      await visit(url, '/tracking/NONE');
      expect(await visit(url, '/tracking/NONE?lang=de')).toMatchObject({
        status: 429,
        words: expect.stringContaining('Zu viele Abfragen'),
      });
    }));
});

test.each(['/track/A1', '/tracking/A1/more', '/Tracking/A1', '/tracking/100%', '/track?a=%zz'])(
  "the mistyped address %s gives a browser the shop's page, and a program its problem",
  async (path) => {
    const { status, headers, words } = await visit(service.url, path);
    expect([status, headers['www-authenticate']]).toEqual([404, undefined]);
    expect(words).toMatch(/Harbour Gifts .* could not find that page .* Tracking number/);
    expect((await service.api.get(path)).body.code).toMatch(/unauthorized|invalid_request/);
  },
);

test('a route that needs a key still asks a browser for it', async () => {
  expect((await service.api.get('/orders', { accept: 'text/html' })).status).toBe(401);
});
