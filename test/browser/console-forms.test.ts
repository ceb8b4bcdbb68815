import { once } from 'node:events';
import { createServer } from 'node:http';
import { launchChromium } from '../support/browser';
import { ADDRESS, clientFor, MUG } from '../support/client';
import { accessibilityFaults, keyboardOf } from '../support/keyboard';
import { eventually } from '../support/eventually';
import { useService } from '../support/in-process';

// One test goes through sixteen forms, key by key, and checks each page.
jest.setTimeout(480_000);

const KEY = 'a-long-enough-secret';
const markup = (field) => `"'></textarea><img/src=x><b>${field}</b>&amp;`;
const service = useService('sqlite', { API_KEYS: `nora:admin:${KEY}` });
const JUG = { ...MUG, productName: markup('product'), quantity: 2 };
let browser, api, signedIn;

beforeAll(async () => {
  browser = await launchChromium();
  api = clientFor(service.url, { authorization: `Bearer ${KEY}` });
  const context = await browser.newContext();
  await context.request.post(`${service.url}/console/sign-in`, { form: { key: KEY } });
  signedIn = await context.storageState();
});
afterAll(() => browser?.close());

const now = ({ id }) => api.must('GET', `/orders/${id}`);

async function open({ id }, options = {}) {
  const page = await browser.newPage({ baseURL: service.url, storageState: signedIn, ...options });
  await page.goto(`/console/orders/${id}`);
  return { page, ...keyboardOf(page) };
}

/** No text has become markup, nothing is wider than the screen, and axe has no complaint. */
async function check(page) {
  const title = await page.title();
  const width = await page.evaluate('document.documentElement.scrollWidth');
  expect([title, await page.locator('img, b').count(), width]).toEqual([
    title,
    0,
    page.viewportSize().width,
  ]);
  expect([title, await accessibilityFaults(page)]).toEqual([title, []]);
}

test('each job is done by keyboard alone, with markup in every field', async () => {
  const order = await api.order('pending', { items: [MUG, JUG], shippingAddress: null });
  const { page, follow, fill, press } = await open(order);
  const marked = (...labels) => Object.fromEntries(labels.map((label) => [label, markup(label)]));
  const job = async (link, fields, ...buttons) => {
    await follow(link);
    for (const [label, text] of Object.entries(fields)) await fill(label, text);
    for (const button of buttons) {
      await check(page);
      await press(button);
    }
    expect(await page.getByRole('status').innerText()).toContain('Your change is saved.');
    const words = await page.locator('main').innerText();
    const texts = Object.values(fields).filter((text) => text.startsWith('"'));
    expect(texts.filter((text) => !words.includes(text))).toEqual([]);
  };

  const contact = { ...marked('Phone number', 'Note'), 'E-mail': `${markup('mail')}@example.com` };
  await job('Change the contact details', contact, 'Save the details');
  const lines = ['Name', 'Company', 'Street', 'Flat', 'City', 'Region', 'Postcode', 'Phone'];
  const address = { ...marked(...lines), Country: 'Irel' };
  await job('Change the shipping address', address, 'Save the address');
  await job('Change the billing address', address, 'Save the address');
  await job('Confirm the order', {}, 'Yes, confirm the order');
  await job('Cancel an item', { Item: 'Mug', Quantity: '1' }, 'Continue', 'Yes, cancel the item');
  const postage = { 'Add a charge': 'Ship', 'Its amount': '0', ...marked('Its label') };
  await job('Correct the charges', postage, 'Save the charges');
  const transaction = marked('Method', 'Reference');
  await job('Record a payment', { Amount: '31,50', ...transaction }, 'Record the payment');
  const carriage = {
    ...marked('Carrier', "Carrier's number"),
    "Carrier's page": `https://carrier.example/?${markup('page')}`,
  };
  await job('Record a parcel', carriage, 'Record the parcel');
  await job('Correct the parcel', { 'Expected date': '01012030' }, 'Save the parcel');
  await job('Mark as delivered', {}, 'Continue', 'Yes, it is delivered');
  await job(
    'Record a return',
    { Mug: '2', Status: 'Req', ...marked('Reason') },
    'Record the return',
  );
  await job('Receive the return', {}, 'Receive the return');
  await job('Record a credit', { Mug: '2', Reason: markup('why') }, 'Record the credit');
  await job('Record a refund', { Amount: '9', ...transaction }, 'Record the refund');
  await check(page);
  expect(await now(order)).toMatchObject({
    note: markup('Note'),
    shippingAddress: { city: markup('City'), country: 'IE' },
    items: [{ quantity: 5, returned: 2 }, { unshipped: 0 }],
    shipments: [{ carrier: markup('Carrier'), estimatedDelivery: '2030-01-01' }],
    payment: { status: 'partially_refunded', balance: '0.00' },
  });

  const sized = { Mug: '1', 'New item': markup('Large jug'), ...marked('Its SKU') };
  await job('Exchange goods', sized, 'Continue', 'Yes, record the exchange');
  const spare = { 'New item': markup('Lid'), 'Its unit price': '0' };
  await job('Edit the order', spare, 'Continue', 'Yes, edit the order');
  expect(await now(order)).toMatchObject({ status: 'shipped', payment: { balance: '0.00' } });

  const other = await api.order();
  await page.goto(`/console/orders/${other.id}`);
  await job('Cancel the order', marked('Reason'), 'Continue', 'Yes, cancel the order');
  await job('Erase the personal data', {}, 'Yes, erase it for good');
  expect(await now(other)).toMatchObject({ status: 'cancelled', shippingAddress: null });
});

test('a double click, a reload and Back record one payment', async () => {
  const order = await api.order();
  const { page, follow, fill } = await open(order);
  await follow('Record a payment');
  await fill('Amount', '12,50');
  // The first click is served, and its answer is still on its way at the second.
  let posts = 0;
  await page.route('**/payment', async (route) => {
    const response = await route.fetch({ maxRedirects: 0 });
    if (++posts > 1) await route.fulfill({ response });
  });
  const button = page.getByRole('button', { name: 'Record the payment' });
  await button.scrollIntoViewIfNeeded();
  const { x, y } = await button.boundingBox();
  await page.mouse.click(x + 5, y + 5);
  await eventually(() => expect(posts).toBe(1));
  await Promise.all([page.waitForEvent('load'), page.mouse.click(x + 5, y + 5)]);
  await page.unrouteAll();
  expect(await page.getByRole('status').innerText()).toContain('counts once');

  await page.reload();
  await page.goBack();
  expect(await page.getByRole('status').innerText()).toContain('This form has been saved');
  expect(await page.locator('main button').count()).toBe(0);
  expect((await now(order)).transactions).toMatchObject([{ amount: '12.50' }]);
});

describe('as staff would', () => {
  const click = (page, role, name) =>
    Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).first().click()]);
  const wordsOn = (page) => page.locator('main').innerText();

  test('Back and reload say that a form is saved, at each of its steps', async () => {
    const order = await api.order('confirmed');
    const { page } = await open(order);
    const goBackThrough = async (steps) => {
      for (let step = 0; step < steps; step++) {
        // The browser asks before it posts a page again, and a reload says yes.
        await Promise.all([
          page.waitForEvent('load'),
          page.evaluate('setTimeout(() => history.back())'),
        ]);
        await page.reload();
        expect(await wordsOn(page)).toMatch(/change is saved|form has been saved/);
      }
    };
    await click(page, 'link', 'Record a payment');
    await page.getByLabel('Amount').fill('fifty');
    await click(page, 'button', 'Record the payment');
    await page.getByLabel('Amount').fill('50');
    await api.must('PATCH', `/orders/${order.id}`, { note: 'A colleague was first' });
    await click(page, 'button', 'Record the payment');
    await click(page, 'button', 'Record the payment');
    await goBackThrough(3);

    await page.goto(`/console/orders/${order.id}/cancel`);
    await click(page, 'button', 'Continue');
    await click(page, 'button', 'Yes, cancel the order');
    await goBackThrough(2);
    expect(await now(order)).toMatchObject({ status: 'cancelled', payment: { captured: '50.00' } });
  });

  test("an address is not mixed with a colleague's, and outlasts the session", async () => {
    const paris = { line1: '1 Rue Haute', city: 'Paris', country: 'FR' };
    const order = await api.order('pending', {
      shippingAddress: { ...paris, city: 'Bonn', country: 'DE' },
    });
    const { page } = await open(order);
    await click(page, 'link', 'Change the shipping address');
    await page.getByLabel('City').fill('Berlin');
    await api.must('PUT', `/orders/${order.id}/shipping-address`, paris);
    await click(page, 'button', 'Save the address');
    expect(await wordsOn(page)).toContain('Meanwhile this was set to: France');

    await page.context().clearCookies();
    await click(page, 'button', 'Save the address');
    await check(page);
    await page.getByLabel('Key').fill(KEY);
    await click(page, 'button', 'Sign in');
    await click(page, 'button', 'Save the address');
    expect((await now(order)).shippingAddress).toMatchObject({ city: 'Berlin', country: 'DE' });
  });

  test('an early time is a mistake, and a known reference is asked about', async () => {
    const transactions = [{ kind: 'capture', amount: '20', status: 'pending', reference: 'pay_1' }];
    const order = await api.order('confirmed', { transactions });
    const { page } = await open(order);
    await click(page, 'link', 'Record a payment');
    await page.getByLabel('Amount').fill('7');
    await page.getByLabel('Reference').fill('pay_1');
    await page.getByLabel('Time of').fill('2020-01-02T10:00');
    await click(page, 'button', 'Record the payment');
    expect(await page.locator('.is-time').innerText()).toContain('before the order was placed');
    await page.getByLabel('Time of').fill(order.createdAt.slice(0, 16));
    await click(page, 'button', 'Record the payment');
    await check(page);
    await click(page, 'button', 'No, back to the form');
    await page.getByLabel('Reference').fill('pay_2');
    await click(page, 'button', 'Record the payment');
    expect((await now(order)).transactions).toMatchObject([
      { amount: '20.00' },
      { amount: '7.00' },
    ]);
  });

  test("one of two T-shirts is shipped, its parcel's time corrected, and delivered", async () => {
    const shirt = { ...MUG, productName: 'T-shirt', quantity: 1 };
    const order = await api.order('confirmed', {
      items: [shirt, shirt],
      createdAt: '2026-07-01T10:00:00Z',
    });
    const { page } = await open(order);
    await click(page, 'link', 'Record a parcel');
    await page.getByLabel('T-shirt (line 1)').fill('0');
    await page.getByLabel('Carrier', { exact: true }).fill('DHL');
    await click(page, 'button', 'Record the parcel');
    await click(page, 'link', 'Correct the parcel');
    await page.getByLabel('Time of shipping').fill('2026-07-02T09:30');
    await click(page, 'button', 'Save the parcel');
    await click(page, 'link', 'Mark the parcels as delivered');
    await click(page, 'button', 'Continue');
    await click(page, 'button', 'Yes, the parcels are delivered');
    expect(await wordsOn(page)).toMatch(
      /2 Jul 2026, 09:30[^]*\(line 2\)[^]*Not in a parcel yet[^]*\(line 1\)/,
    );
  });
});

test("another site's copy of a form is refused", async () => {
  const order = await api.order();
  const { page } = await open(order);
  // Another port is the same site, so the browser even sends the cookie.
  const site = createServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end(
      `<form method="post" action="${service.url}/console/orders/${order.id}/contact">
        <input name="version" value="${order.version}"><input name="note" value="x"><button>Go</button>`,
    ),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  try {
    await page.goto(`http://127.0.0.1:${site.address().port}`);
    await page.getByRole('button').click();
  } finally {
    site.close().closeAllConnections();
  }
  expect(await page.locator('main').innerText()).toContain('another site');
  expect((await now(order)).version).toBe(order.version);
});

test.each([
  ['light', 1280],
  ['dark', 320],
])(
  'in the %s, at %i pixels, mistakes, conflicts and sales can be read',
  async (colorScheme, width) => {
    const order = await api.order('confirmed', {
      items: [MUG, { ...JUG, unitPrice: '9999999.99', quantity: 999_999 }],
      charges: [{ kind: 'tax', amount: '1', rate: '19', base: '9999999999.99' }],
    });
    const viewport = { width, height: 800 };
    const { page, follow, fill, press, tabTo } = await open(order, { colorScheme, viewport });
    await follow('Record a credit');
    await fill('Amount', '1,250');
    await fill('Mug', markup('quantity'));
    await press('Record the credit');
    await check(page);
    expect(await page.locator(':focus').innerText()).toContain('Nothing is saved yet');
    await tabTo(page.getByRole('radio', { name: /^1\.25 USD/ }));
    await page.keyboard.press('Space');
    await fill('Mug', '');

    const address = { ...ADDRESS, city: markup('city') };
    await api.must('PUT', `/orders/${order.id}/shipping-address`, address);
    await press('Record the credit');
    await check(page);
    expect(await page.locator(':focus').innerText()).toMatch(/shipping address[^]*nora/);
    await press('Record the credit');
    expect((await now(order)).credits).toMatchObject([{ amount: '1.25' }]);
    await follow('Cancel the order');
    await press('Continue');
    await check(page);

    await follow('Sales');
    await follow('Last 7 days');
    await tabTo(page.getByText('The days in USD'));
    await page.keyboard.press('Enter');
    await check(page);
    const bar = await page
      .getByRole('img', { name: /each day in USD/ })
      .locator('rect')
      .last();
    expect((await bar.boundingBox()).height).toBeGreaterThan(0);
    await page.goto(`/console/sales?${new URLSearchParams({ from: markup('from') })}`);
    await check(page);
  },
);
