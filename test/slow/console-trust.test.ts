import { OrderCommands } from '../../src/application/order-commands';
import { orderIdFor } from '../../src/domain/order/tracking-number';
import { StoreUnavailable } from 'ordertrail/kernel';
import { ADDRESS, clientFor, MUG } from '../support/client';
import { allOf, signIn, visit } from '../support/console';
import { browsing, offersIn } from '../support/console-forms';
import { serving, useService } from '../support/in-process';
import { letMinutesPass } from '../support/identity-provider';
import { randomFrom } from '../support/random';
import { signOut } from '../support/sessions';

const [KEY, OTHER_KEY, READ_KEY] = ['desk', 'till', 'view'].map(
  (name) => `${name}-has-a-long-secret`,
);
const API_KEYS = `desk:admin:${KEY},till:write:${OTHER_KEY},view:read:${READ_KEY}`;
const service = useService('sqlite', { API_KEYS, SHOP_TIME_ZONE: 'Europe/Berlin' });
const SHIRT = { productName: 'T-shirt', unitPrice: '20.00', quantity: 2 };
const SAVED = /Your change is saved|This form has been saved/;

let api, desk, colleague;
async function signedIn(key = KEY, url = service.url) {
  const { cookie } = await signIn(url, { key });
  const headers = { cookie, 'sec-fetch-site': 'same-origin' };
  return { ...browsing(url, headers), headers };
}
beforeAll(async () => {
  api = clientFor(service.url, { authorization: `Bearer ${KEY}` });
  // They share a key, as the staff of a small shop do.
  [desk, colleague] = [await signedIn(), await signedIn()];
});
afterEach(() => jest.restoreAllMocks());
const now = ({ id }) => api.must('GET', `/orders/${id}`);
const post = ({ id }, path, body = undefined) => api.must('POST', `/orders/${id}/${path}`, body);
const send = async (order, name, typed = {}) => (await desk.form(order, name)).send(typed);

describe('a value of several fields is never a mix of two people’s', () => {
  const { below, pick } = randomFrom(35);
  const someOf = (values) => Object.fromEntries(Object.entries(values).filter(() => below(2)));

  test('an address', async () => {
    const first = { line1: '1 Rue Haute', line2: 'Floor 2', city: 'Paris', country: 'FR' };
    for (let round = 0; round < 16; round++) {
      const order = await api.order('pending', { shippingAddress: first, billingAddress: first });
      const kind = pick(['shipping', 'billing']);
      const page = await desk.form(order, `${kind}-address`);
      const theirs = someOf({
        line1: '2 Calle Alta',
        city: 'Madrid',
        country: 'ES',
        postcode: '28001',
      });
      const mine = round < 2 ? {} : someOf({ line2: '', city: 'Berlin', country: 'DE' });
      await (await colleague.form(order, `${kind}-address`)).send({ ...theirs, name: 'Ada' });
      const conflict = await page.send(mine);
      expect(conflict.words).toContain('Not saved');
      await conflict.send();
      const changes = Object.keys(mine)[0] ? mine : { ...theirs, name: 'Ada' };
      const filled = (address) =>
        Object.entries(address)
          .filter(([, value]) => value)
          .sort();
      expect(filled((await now(order))[`${kind}Address`])).toEqual(
        filled({ ...first, ...changes }),
      );
    }
  });

  test('a carrier with its number', async () => {
    const order = await api.order('shipped');
    const path = `correct-parcel/${order.shipments[0].id}`;
    const page = await desk.form(order, path);
    await (
      await colleague.form(order, path)
    ).send({ carrier: 'DPD', estimatedDelivery: '2030-01-01' });
    await (await page.send({ carrierTrackingNumber: 'CE1IE' })).send();
    expect((await now(order)).shipments).toMatchObject([
      { carrier: 'An Post', carrierTrackingNumber: 'CE1IE', estimatedDelivery: '2030-01-01' },
    ]);
  });
});

describe('a form says that it is saved if it is, and only then', () => {
  test.each([
    ['payment', { amount: '50' }, { amount: 'fifty' }],
    ['credit', { amount: '1' }, { amount: '' }],
    ['cancel', { reason: 'Twice' }, { occurredAt: '2001-01-01T00:00' }],
    ['cancel-item', { quantity: '1' }, { quantity: '99' }],
    ['shipping-address', { city: 'Cork' }, { city: '' }],
    ['confirm', {}, {}],
  ])(
    '%s, in any sequence of clicks, Backs, reloads and changes by others',
    async (name, good, bad) => {
      const { pick } = randomFrom(name.length);
      for (let round = 0; round < 4; round++) {
        const order = await api.order(name === 'confirm' ? 'pending' : 'confirmed');
        const opened = await desk.form(order, name);
        // Every request that was made can be made again, as Back, a reload or a second tab does.
        const requests = [() => desk.open(opened.path)];
        let [page, others] = [opened, 0];
        for (let step = 0; step < 14; step++) {
          const move = pick(['send', 'send', 'mistake', 'again', 'again', 'other']);
          if (move === 'other') {
            await api.must('PATCH', `/orders/${order.id}`, { note: `Note ${++others}` });
            continue;
          }
          const from = page;
          const isNew = move !== 'again' && from.values.version;
          const typed = from.values.confirmed
            ? {}
            : move === 'mistake'
              ? { ...good, ...bad }
              : good;
          if (isNew) requests.push(() => from.send(typed));
          page = await (isNew ? requests.at(-1) : pick(requests))();

          const saves = (await now(order)).version - order.version - others;
          const isSaved = saves > 0;
          expect(saves).toBeLessThanOrEqual(1);
          expect([page.words, SAVED.test(page.words)]).toEqual([page.words, isSaved]);
          if (isSaved) expect(page.body).not.toMatch(/Not saved|Nothing is saved/);
        }
      }
    },
  );

  test('in a second tab and on another instance, but not to a colleague with the same key', () =>
    serving({ ...service.stores.env, API_KEYS }, async (_api, other) => {
      const order = await api.order();
      const there = browsing(other.url, desk.headers);
      const [first, second, theirs] = await Promise.all(
        [desk, there, colleague].map((tab) => tab.form(order, 'payment')),
      );
      await first.send({ amount: '50' });
      expect((await there.open(second.path)).words).toMatch(SAVED);
      expect((await second.send({ amount: '50' })).words).toContain('counts once');
      expect((await colleague.open(theirs.path)).words).not.toMatch(SAVED);
      expect((await theirs.send({ amount: '50' })).words).toContain('Not saved');

      const spent = await second.send({ amount: '7' });
      expect(spent).toMatchObject({ status: 409, values: { amount: '7' } });
      expect((await spent.send()).status).toBe(409);
      await spent.send({ form: /id="further"[^>]*value="([^"]*)"/.exec(spent.body)[1] });
      expect((await now(order)).payment.captured).toBe('57.00');
    }));

  test.each([true, false])(
    'after an answer of 503, where it is %s that it was saved',
    async (isSaved) => {
      const order = await api.order();
      const page = await desk.form(order, 'payment');
      const commands = service.app.get(OrderCommands);
      const change = commands.change.bind(commands);
      jest.spyOn(commands, 'change').mockImplementationOnce(async (...request) => {
        if (isSaved) await change(...request);
        throw new StoreUnavailable('The answer was lost.');
      });
      const unsure = await page.send({ amount: '50' });
      expect(unsure.status).toBe(503);
      expect(SAVED.test((await desk.open(page.path)).words)).toBe(isSaved);
      expect((await unsure.send()).words).toMatch(SAVED);
      expect((await now(order)).payment.captured).toBe('50.00');
    },
  );

  test("a confirmation's address proves nothing by itself", async () => {
    const [order, another] = [await api.order(), await api.order()];
    const unchanged = await send(order, 'contact');
    expect(unchanged.words).toContain('Nothing was changed');
    const { path } = await send(order, 'payment', { amount: '1' });
    expect((await desk.open(path)).words).toMatch(SAVED);
    for (const page of [
      await (await signedIn(OTHER_KEY)).open(path),
      await desk.open(path.replace(order.id, another.id)),
      await desk.open(path.replace('payment', 'contact')),
      await desk.open(`/console/orders/${order.id}?result=saved&saved=1`),
      await desk.open(unchanged.path),
    ])
      expect([page.status, page.body.includes('role="status"')]).toEqual([200, false]);
  });
});

describe('a form outlasts its session', () => {
  const NOTE = 'Ring twice at Zoë’s,\r\n"<b>" & 100%';
  const keptForms = async () =>
    (await service.stores.database.sql('SELECT id FROM kept_forms')).length;

  test.each([
    ['has expired', () => letMinutesPass(8 * 60 + 1), 401],
    ['has lost its cookie', ({ headers }) => (headers.cookie = 'other=1'), 401],
    ['was signed out', ({ headers }) => signOut(service.url, { ...headers }), 401],
    [
      'is of a key that is gone',
      ({ headers }) => (headers.cookie = headers.cookie.replace(/desk$/, 'gone')),
      401,
    ],
    [
      "is now a reader's",
      async ({ headers }) => Object.assign(headers, (await signedIn(READ_KEY)).headers),
      403,
    ],
  ])('that %s', async (_, end, status) => {
    const [order, tab, before] = [await api.order(), await signedIn(), await keptForms()];
    const page = await tab.form(order, 'contact');
    await end(tab);
    // The form comes back with this change shown, so that it is no obstacle a second time.
    await api.must('PATCH', `/orders/${order.id}`, { phone: '555-0100' });
    const held = await page.send({ note: NOTE });
    const wrong = await held.send({ key: 'not-a-key-of-this-shop' });
    const reader = await wrong.send({ key: READ_KEY });
    expect([held, wrong, reader]).toMatchObject(
      [status, 401, 403].map((one) => ({ status: one, values: { note: NOTE } })),
    );
    expect(reader.body).not.toContain(READ_KEY);
    expect([await keptForms(), (await now(order)).note]).toEqual([before, null]);

    const back = await reader.send({ key: OTHER_KEY });
    expect(back.values.note).toBe(NOTE);
    expect(back.body).not.toContain(OTHER_KEY);
    expect((await now(order)).note).toBeNull();
    expect((await back.send()).words).toMatch(SAVED);
    expect((await tab.open(back.path)).words).toMatch(SAVED);
    expect((await now(order)).note).toBe(NOTE.replace('\r', ''));
    expect(JSON.stringify([held.path, back.path, service.logs])).not.toContain('twice');
  });

  test.each([KEY, OTHER_KEY])('and is known to be saved after a sign-in with %s', async (key) => {
    const [order, tab] = [await api.order(), await signedIn()];
    const page = await tab.form(order, 'payment');
    await page.send({ amount: '50' });
    tab.headers.cookie = 'other=1';
    const back = await (await page.send({ amount: '50' })).send({ key });
    for (const { words, values } of [back, await page.send({ amount: '50' })])
      expect([words, values]).toEqual([expect.stringMatching(SAVED), {}]);
  });

  test("but another site's form is never held", async () => {
    const [order, tab] = [await api.order(), await signedIn()];
    const page = await tab.form(order, 'contact');
    tab.headers.cookie = 'other=1';
    const foreign = { 'sec-fetch-site': 'cross-site' };
    const held = await page.send({ note: 'Planted' });
    const answers = [
      await page.send({ note: 'Planted' }, foreign),
      await held.send({ key: KEY }, foreign),
    ];
    expect(answers.map(({ status, body }) => [status, body.includes('Planted')])).toEqual([
      [401, false],
      [403, false],
    ]);
  });
});

describe('times', () => {
  const createdAt = '2026-07-01T10:00:30Z';

  test('every form refuses one from before the order was placed, and takes the minute of placing', async () => {
    const fields = { createdAt, transactions: [{ kind: 'capture', amount: '1' }] };
    const [open, sent] = [await api.order('confirmed', fields), await api.order('shipped', fields)];
    await post(sent, 'returns', {
      status: 'requested',
      items: [{ itemId: sent.items[0].id, quantity: 1 }],
    });
    const asked = new Set();
    for (const order of [open, sent]) {
      const { body } = await desk.form(order);
      for (const path of body.match(/(?<=href=")\/console\/orders\/[\w-]+\/[^"]+/g)) {
        const form = await desk.open(path);
        if (!form.body.includes('datetime-local')) continue;
        asked.add(path.split('/')[4]);
        expect((await form.send({ occurredAt: '2026-07-01T11:59' })).mistakes.occurredAt).toContain(
          'before the order was placed, on 2026-07-01 at 12:00',
        );
      }
    }
    expect(asked.size).toBe(15);
    await send(open, 'payment', { amount: '2', occurredAt: '2026-07-01T12:00' });
    expect((await now(open)).transactions[1].occurredAt).toBe('2026-07-01T10:00:30.000Z');
  });

  test("a parcel's is corrected, and otherwise stays as it is, however early", async () => {
    const order = await api.order('confirmed', { createdAt });
    const occurredAt = '2026-06-01T08:00:45.000Z';
    const { shipments } = await post(order, 'ship', { carrier: 'DHL', occurredAt });
    const path = `correct-parcel/${shipments[0].id}`;
    await send(order, path, { carrier: 'DPD' });
    await send(order, path, { carrier: 'UPS', occurredAt: '' });
    expect((await now(order)).shipments).toMatchObject([{ carrier: 'UPS', shippedAt: occurredAt }]);
    const { words } = await send(order, path, { occurredAt: '2026-07-02T09:30' });
    expect(words).toContain('For parcel 1, changed the time of shipping to 2 Jul 2026, 09:30');
    expect((await now(order)).shipments[0].shippedAt).toBe('2026-07-02T07:30:00.000Z');
  });
});

test('no payment or refund changes an earlier one without a question', async () => {
  const { pick } = randomFrom(35);
  const seen = new Set();
  for (let round = 0; round < 4; round++) {
    const order = await api.order('confirmed', {
      transactions: [{ kind: 'capture', amount: '27' }],
    });
    for (let step = 0; step < 12; step++) {
      const kind = pick(['capture', 'authorization', 'refund']);
      const typed = {
        ...(kind !== 'refund' && { kind }),
        amount: pick(['1', '2']),
        status: pick(['pending', 'succeeded', 'failed']),
        reference: pick(['a', ' a ', 'b', '']),
      };
      const before = (await now(order)).transactions;
      const isKnown = before.some(
        (one) => one.kind === kind && one.reference === typed.reference.trim(),
      );
      const page = await send(order, kind === 'refund' ? 'refund' : 'payment', typed);
      const after = (await now(order)).transactions;
      expect(isKnown ? after : after.slice(0, -1)).toEqual(before);
      seen.add(
        !isKnown ? 'new' : page.values.confirmed ? 'asked' : Object.keys(page.mistakes).join(),
      );
      if (!page.values.confirmed) continue;
      expect(page.words).toContain(`will be changed to ${typed.amount}.00 USD (${typed.status})`);
      expect((await page.send({ revised: 'yes' })).values).toMatchObject(typed);
      expect((await page.send()).words).toMatch(SAVED);
      expect((await now(order)).transactions).toHaveLength(before.length);
    }
  }
  expect([...seen].sort()).toEqual(['asked', 'new', 'reference']);
});

describe('items', () => {
  const withoutHistory = useService('sqlite', { PERSISTENCE: 'state' });

  test('keep their name in a cancelled parcel, even where no history is kept', async () => {
    const { api, url } = withoutHistory;
    const { id, items, shipment } = await api.order('shipped', { items: [MUG, SHIRT] });
    await api.must('POST', `/orders/${id}/shipments/${shipment.id}/cancel`);
    await api.must('POST', `/orders/${id}/items/${items[1].id}/cancel`);
    const page = `/console/orders/${id}`;
    expect((await visit(url, page)).words).toContain('2 × T-shirt');
    const form = (await fetch(`${url}${page}/correct-parcel/${shipment.id}`)).url.slice(url.length);
    expect((await visit(url, form)).words).toContain('2 × T-shirt');
    const outdated = form.replace(/version=\d+/, 'version=1');
    expect((await visit(url, outdated)).words).toContain('2 × T-shirt');
  });

  test('have one name each, in parcels, forms and the history, also once they are cancelled', async () => {
    const { pick } = randomFrom(35);
    const long = 'T-shirt '.repeat(11);
    for (let round = 0; round < 8; round++) {
      const products = pick([
        ['T-shirt', 'T-shirt'],
        ['T-shirt', 'T-shirt  ', 'Mug'],
        [`${long}S`, `${long}M`],
      ]);
      const items = [1, 2, 3].map(() => ({
        ...SHIRT,
        productName: pick(products),
        sku: pick([null, null, 'A', 'B']),
      }));
      const order = await api.order('confirmed', { items });
      const lines = order.items.map(({ id }) => ({ itemId: id, quantity: 1 }));
      for (const line of lines) await post(order, 'shipments', { carrier: 'DHL', items: [line] });
      const namesOn = async (name = '') => {
        const page = await desk.form(order, name);
        const history = allOf('a', page.body).flatMap(
          (words) => /(?:Added 2|DHL: 1) × (.*)/.exec(words)?.[1] ?? [],
        );
        return {
          history,
          parcels: allOf('dd', page.body).filter((words) => words.startsWith('1 × ')),
        };
      };
      const names = await namesOn();
      expect([new Set(names.history).size, new Set(names.parcels).size]).toEqual([3, 3]);

      const gone = pick([0, 1, 2]);
      await post(order, `shipments/${(await now(order)).shipments[gone].id}/cancel`);
      await post(order, `items/${lines[gone].itemId}/cancel`);
      expect(await namesOn()).toEqual(names);
      expect((await namesOn('return')).parcels).toEqual(names.parcels);
    }
  });

  test('are told apart in a return, a credit and the bill', async () => {
    const order = await api.order('shipped', { items: [SHIRT, SHIRT, { ...SHIRT, sku: 'TS-M' }] });
    const items = order.items.slice(1).map(({ id }) => ({ itemId: id, quantity: 1 }));
    await post(order, 'returns', { items });
    await post(order, 'credits', { items });
    const { words } = await desk.form(order);
    expect(words.match(/1 × T-shirt \(line 2\)(,| and) 1 × T-shirt \(TS-M\)/g)).toHaveLength(4);
    expect(words).toMatch(/T-shirt line 1 2 .*T-shirt line 2 2 .*T-shirt TS-M 2 /);
  });
});

describe('with items unshipped', () => {
  test('only the parcels are marked as delivered, and every word says so', async () => {
    const order = await api.order('confirmed', { items: [MUG, SHIRT] });
    await post(order, 'shipments', { carrier: 'DHL', items: [{ itemId: order.items[0].id }] });
    expect((await desk.form(order)).words).toContain('Mark the parcels as delivered');
    const question = await send(order, 'deliver');
    expect(question.words).toContain(
      'stays shipped, and you can still ship or cancel the rest: 2 × T-shirt.',
    );
    const page = await question.send();
    expect(page.words).toContain('Marked parcel 1 as delivered. The order stayed open');
    expect(offersIn(page)).not.toContain('deliver');
    expect((await send(order, 'cancel-item')).words).toContain('The order will be delivered.');
  });

  test('an order that was delivered offers to ship or cancel them', async () => {
    const at = (day) => `2026-07-0${day}T10:00:00Z`;
    const old = {
      trackingNumber: 'OLD-1',
      items: [MUG, SHIRT],
      shippingAddress: ADDRESS,
      createdAt: at(1),
      shipments: [{ carrier: 'DHL', occurredAt: at(2), items: [{ index: 0 }] }],
      deliveredAt: at(3),
    };
    await api.must('POST', '/orders/import', { orders: [old] });
    const order = { id: orderIdFor('OLD-1') };
    const page = await desk.form(order);
    expect(offersIn(page)).toEqual(expect.arrayContaining(['parcel', 'cancel-item']));
    expect(page.words).toMatch(
      /Not in a parcel yet.*2 × T-shirt.*delivered, with some items unshipped/,
    );
    expect((await desk.form(order, 'erase')).words).toContain('afterwards cannot be: 2 × T-shirt');
    const form = await desk.form(order, 'parcel');
    expect(form.words).toContain('it is shipped again');
    await form.send({ carrier: 'DHL' });
    expect((await now(order)).status).toBe('shipped');
  });
});

test('a parcel that may be lost is not called delayed', async () => {
  const order = await api.order('shipped');
  await post(order, 'checkpoints', { status: 'exception' });
  const { words } = await desk.form(order);
  expect([words.includes('Problem with the delivery'), /delay/i.test(words)]).toEqual([
    true,
    false,
  ]);
});
