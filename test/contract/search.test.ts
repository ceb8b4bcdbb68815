import { ADDRESS, MUG } from '../support/client';
import { visit } from '../support/console';
import { useService } from '../support/in-process';
import { randomFrom } from '../support/random';
import { ARRANGEMENTS, databaseLayouts, describeEach } from '../support/stores';

const numbersAt = async (api, query) =>
  (await api.all(`/orders?${new URLSearchParams(query)}`)).map((order) => order.trackingNumber);

describeEach(ARRANGEMENTS)('the search: $mode on $layout', ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  const found = (q, more = {}) => numbersAt(service.api, { q, ...more });

  test('follows an order through its life', async () => {
    const { api, url } = service;
    const { id, trackingNumber } = await api.order('confirmed', {
      trackingNumber: 'WEB-77',
      reference: '#1024',
      customerId: 'C-2057',
      email: 'Zoë@Example.com',
      phone: '+49 30 1234567',
      shippingAddress: { ...ADDRESS, name: 'Jürgen Müller', postcode: 'SW1A 1AA' },
      billingAddress: { ...ADDRESS, name: '山田太郎' },
      transactions: [{ kind: 'capture', amount: '27.00', reference: 'pi_3Nx9' }],
    });
    const change = (method, path, body) => api.must(method, `/orders/${id}${path}`, body);
    const thoseThatFind = async (texts) => {
      const results = await Promise.all(texts.map((text) => found(text)));
      return texts.filter((_, n) => results[n].includes(trackingNumber));
    };
    const lasting = [id, 'web77', 'Order #1024', 'PI_3NX9'];
    const personal = ['c-2057', 'Zoe <zoe@example.com>', '030 1234567', '山田'];
    const [before, after] = [
      ['Mueller', 'muller jurgen', 'sw1a1aa'],
      ['Ivanov', 'https://carrier.example/track?item=CE123456789IE'],
    ];
    const texts = [...lasting, ...personal, ...before, ...after, '+43 30 1234567'];
    expect(await thoseThatFind(texts)).toEqual([...lasting, ...personal, ...before]);

    await change('PUT', '/shipping-address', { ...ADDRESS, name: 'Сергей Иванов' });
    await change('POST', '/ship', { carrier: 'An Post', carrierTrackingNumber: 'CE 123456789 IE' });
    expect(await thoseThatFind(texts)).toEqual([...lasting, ...personal, ...after]);
    expect(await found('ivanov', { status: 'shipped', paymentStatus: 'paid' })).toEqual(['WEB-77']);
    expect(await found('web77', { status: 'pending' })).toEqual([]);
    expect(await found('ivanov', { customerId: 'c-2057' })).toEqual([]);

    await change('POST', '/deliver');
    await change('POST', '/erase');
    expect(await thoseThatFind(texts)).toEqual(lasting);
    const stored = await service.stores.database.sql('SELECT term FROM order_terms ORDER BY term');
    expect(stored.map(({ term }) => term)).toEqual(['c:1024', 'c:pi3nx9', 't:web77']);

    await change('DELETE', '');
    expect(await thoseThatFind(texts)).toEqual([]);
    for (const q of [id, '1024', '1024&deleted=only'])
      expect((await visit(url, `/console?q=${q}`)).words).toMatch(/1 order .* WEB-77 .* Deleted/);
    expect(JSON.stringify(service.logs)).not.toMatch(/mueller|ivanov|1234567\b|sw1a/i);
  });
});

describeEach(databaseLayouts())('lists: %s', (layout) => {
  const service = useService(layout);

  test.each([
    '%',
    '#',
    "' OR 1=1 --",
    '\0',
    '"\\~',
    'x'.repeat(2000),
    'a '.repeat(999),
    '😀',
    'ﷺ'.repeat(1000),
  ])('the odd text %# finds none', async (q) =>
    expect(await numbersAt(service.api, { q })).toEqual([]),
  );

  test('any filters together give what a plain filter gives, in pages of any size, either way round', async () => {
    const { api } = service;
    const { below, pick } = randomFrom(26);
    const paid = (amount) => ({ transactions: [{ kind: 'capture', amount }] });
    const lives = Array.from({ length: 30 }, (_, n) => ({
      step: pick(['pending', 'confirmed', 'half', 'shipped', 'delivered', 'cancelled', 'deleted']),
      trackingNumber: `${pick(['A', 'A-', 'B', '0'])}${n}`,
      createdAt: `2026-01-0${pick([1, 2, 3])}T09:30:00Z`,
      currency: pick(['EUR', 'GBP']),
      ...pick([{}, paid('27.00'), paid('99.00')]),
      ...pick([
        { reference: 'x7' },
        { customerId: 'x7' },
        { reference: 'x7', customerId: 'x7' },
        {},
      ]),
      ...pick([{}, {}, { items: [{ ...MUG, requiresShipping: false }] }]),
    }));
    for (const { step, ...fields } of lives) {
      const status = { half: 'confirmed', deleted: 'pending' }[step] ?? step;
      const { id, items } = await api.order(
        /ed$/.test(status) && fields.items ? 'confirmed' : status,
        fields,
      );
      const half = { carrier: 'UPS', items: [{ itemId: items[0].id, quantity: 3 }] };
      if (step === 'half' && !fields.items) await api.must('POST', `/orders/${id}/shipments`, half);
      if (step === 'deleted') await api.must('DELETE', `/orders/${id}`);
    }
    const all = await api.all('/orders');
    const isOwed = ({ status, items }) =>
      /confirmed|shipped/.test(status) && items.some(({ unshipped }) => unshipped > 0);
    expect(all.filter((order) => isOwed(order) && order.status === 'shipped')).not.toEqual([]);
    const FILTERS = [
      ['q', ['X-7'], (order) => [order.reference, order.customerId].includes('x7')],
      [
        'status',
        ['shipped', 'confirmed,shipped', 'delivered,pending'],
        (o, v) => v.includes(o.status),
      ],
      ['paymentStatus', ['refund_due', 'paid,none'], (o, v) => v.includes(o.payment.status)],
      ['currency', ['gbp'], (order) => order.currency === 'GBP'],
      ['unshipped', ['true'], isOwed],
      ['customerId', ['x7'], (order) => order.customerId === 'x7'],
      ['createdFrom', ['2026-01-02'], (order) => order.createdAt > '2026-01-02'],
      ['createdTo', ['2026-01-02'], (order) => order.createdAt < '2026-01-03'],
    ];
    for (let round = 0; round < 40; round++) {
      const query = { limit: pick([2, 5, 50]), sort: pick(['newest', 'oldest']) };
      let wanted = query.sort === 'oldest' ? all.toReversed() : all;
      for (const [name, values, fits] of FILTERS.filter(
        (_, n) => n === round % 8 || below(5) === 0,
      )) {
        query[name] = pick(values);
        wanted = wanted.filter((order) => fits(order, query[name]));
      }
      expect([query, await numbersAt(api, query)]).toEqual([
        query,
        wanted.map(({ trackingNumber }) => trackingNumber),
      ]);
    }
  });

  test('a page is not empty for the sake of another country with the same phone number', async () => {
    const { api } = service;
    const { trackingNumber } = await api.order('pending', { phone: '+49 30 7654321' });
    for (let n = 0; n < 2; n++) await api.order('pending', { phone: '+43 30 7654321' });
    const { data } = await api.must('GET', '/orders?limit=1&q=004930%207654321');
    expect(data).toMatchObject([{ trackingNumber }]);
  });

  test('a bad filter is refused by its name', async () => {
    const { api } = service;
    await Promise.all([api.order(), api.order()]);
    const { nextCursor } = await api.must('GET', '/orders?limit=1');
    for (const [field, value] of [
      ['q', 'x'.repeat(2001)],
      ['status', 'shipped,lost'],
      ['status', ','],
      ['paymentStatus', 'shipped'],
      ['currency', 'EURO'],
      ['unshipped', 'false'],
      ['sort', 'total'],
      ['cursor', `${nextCursor}&sort=oldest`],
    ]) {
      expect(await api.get(`/orders?${field}=${value}`)).toMatchObject({
        status: 400,
        body: { errors: [{ field }] },
      });
    }
  });

  test('the public look-up forgives as much, of tracking numbers alone', async () => {
    const { api } = service;
    const track = async (text) =>
      (await api.get(`/tracking/${encodeURIComponent(text)}`)).body.trackingNumber;
    const numbers = ['7K0M-9QXD-4HT1-BW6R', 'SHOP-501', 'P-12', 'P1-2', 'ORDER9', '9', 'Q-1', 'Q1'];
    const known = { reference: 'R900', customerId: 'C900', phone: '0301112223' };
    const orders = [];
    for (const trackingNumber of numbers) {
      const shippingAddress = { ...ADDRESS, name: `Ada ${trackingNumber}x`, postcode: 'H91X' };
      const more = trackingNumber === 'SHOP-501' ? known : {};
      orders.push(await api.order('confirmed', { trackingNumber, shippingAddress, ...more }));
    }
    const parcel = { carrier: 'UPS', carrierTrackingNumber: '1Z900' };
    await api.must('POST', `/orders/${orders[1].id}/ship`, parcel);
    await api.must('POST', `/orders/${orders[6].id}/cancel`);
    await api.must('DELETE', `/orders/${orders[6].id}`);

    for (const [text, number] of [
      ['7kom9qxd4htlbw6r.\u200b', numbers[0]],
      [`https://shop.example/tracking/${numbers[0]}?lang=de`, numbers[0]],
      ['Order #ｓｈｏｐ501', 'SHOP-501'],
      ['p1-2', 'P1-2'],
      ['Order 9', 'ORDER9'],
      ['Order #9', '9'],
    ]) {
      expect([text, await track(text)]).toEqual([text, number]);
      const { headers } = await api.get(`/tracking?number=${encodeURIComponent(text)}`);
      expect((await api.get(headers.location)).body.trackingNumber).toBe(number);
    }
    // Two orders fit P12, and Q-1 is the deleted one's.
    const others = [...Object.values(known), '1Z900', 'Ada SHOP-501x', orders[1].id, 'P12', 'Q-1'];
    for (const text of others) expect([text, await track(text)]).toEqual([text, undefined]);
  });
});
