import { readFileSync } from 'node:fs';
import { launchChromium } from '../support/browser';
import { clientFor } from '../support/client';
import { useService } from '../support/in-process';

const KEY = 'a-long-enough-secret';
const markup = (field) => `"'><img/src=x/onerror=alert(1)><b>${field}</b>&amp;`;
const service = useService('sqlite', { API_KEYS: `ops:admin:${KEY}`, SHOP_NAME: markup('shop') });
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');

/** Every text that was sent, each of which names its field. */
const sent = [];
const marked = (prefix, ...fields) =>
  Object.fromEntries(fields.map((field) => [field, sent[sent.push(markup(prefix + field)) - 1]]));
const address = (prefix) => ({
  ...marked(prefix, 'name', 'company', 'line1', 'line2', 'city', 'region', 'postcode', 'phone'),
  country: 'IE',
});
let browser, signedIn, hostile, plain, gone;

beforeAll(async () => {
  browser = await launchChromium();
  const api = clientFor(service.url, { authorization: `Bearer ${KEY}` });
  const { name, value, mailbox } = marked('', 'name', 'value', 'mailbox');
  const { id } = await api.order('confirmed', {
    ...marked('', 'reference', 'customerId', 'phone', 'note'),
    email: `${mailbox}@example.com`,
    metadata: { [name]: value, long: 'W'.repeat(1000) },
    items: [{ ...marked('', 'sku', 'productName'), unitPrice: '9999999.99', quantity: 999_999 }],
    charges: [{ kind: 'fee', amount: '1.00', ...marked('', 'label') }],
    shippingAddress: address('shipping.'),
    billingAddress: address('billing.'),
  });
  const change = (path, body) => api.must('POST', `/orders/${id}${path}`, body);
  const trackingUrl = `https://carrier.example/?${markup('url')}`;
  const { shipment } = await change('/ship', {
    ...marked('', 'carrier', 'carrierTrackingNumber'),
    trackingUrl,
  });
  await change('/checkpoints', { ...marked('', 'description', 'location'), status: 'exception' });
  await change(`/shipments/${shipment.id}/cancel`);
  hostile = await change('/cancel', marked('', 'reason'));

  plain = await api.order('shipped', { email: 'Ada@Example.com' });
  gone = await api.order('delivered', { reference: 'gone', trackingNumber: 'W'.repeat(64) });
  await api.must('DELETE', `/orders/${gone.id}`);
  await api.must('POST', `/orders/${gone.id}/erase`);

  const context = await browser.newContext();
  await context.request.post(`${service.url}/console/sign-in`, { form: { key: KEY } });
  signedIn = await context.storageState();
});
afterAll(() => browser?.close());

/** `trouble` collects what a policy blocked, and requests for anything but the console's pages. */
async function newPage(options) {
  const page = await browser.newPage({ baseURL: service.url, ...options });
  const trouble = [];
  page.on(
    'console',
    (message) => /Content.Security.Policy/i.test(message.text()) && trouble.push(message.text()),
  );
  page.on(
    'request',
    (request) => request.url().startsWith(`${service.url}/console`) || trouble.push(request.url()),
  );
  return { page, trouble };
}

test('by keyboard alone, one signs in, finds an order, steps through it, downloads and signs out', async () => {
  const { page, trouble } = await newPage();
  const tabTo = async (target) => {
    await page.waitForLoadState();
    for (let presses = 0; !(await target.evaluate((it) => it.matches(':focus'))); presses++) {
      expect(presses).toBeLessThan(60);
      await page.keyboard.press('Tab');
    }
    expect(await target.evaluate((it) => getComputedStyle(it).outlineStyle)).toBe('solid');
  };
  const enter = () => Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  const follow = async (name) => {
    await tabTo(page.getByRole('link', { name, exact: true }));
    await enter();
  };
  const type = async (label, text) => {
    await tabTo(page.getByLabel(label, { exact: true }));
    await page.keyboard.type(text);
    await enter();
  };

  await page.goto('/console');
  await type('Key', 'wrong');
  expect(await page.getByRole('alert').innerText()).toBe('That key is not known.');
  await type('Key', KEY);
  expect(await page.evaluate('document.cookie')).toBe('');
  await type('Search', 'ada@example.COM');

  await tabTo(page.getByRole('link', { name: 'Download as CSV' }));
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.keyboard.press('Enter'),
  ]);
  const rows = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\r\n');
  expect(rows).toEqual([
    expect.stringContaining('Tracking number'),
    expect.stringContaining(plain.id),
  ]);

  await follow(plain.trackingNumber);
  await follow('Confirmed the order');
  expect(await page.locator('del bdi, ins bdi').allInnerTexts()).toEqual(['Pending', 'Confirmed']);
  expect(await page.locator('.changes li:has([aria-current=true]) p').innerText()).toMatch(
    /^\d+ \w+ \d{4}, \d\d:\d\d:\d\d\sUTC · key\sops$/,
  );
  await follow('Next change');
  expect(await page.locator('ins bdi').allInnerTexts()).toContain('An Post');
  await follow('Stores');
  expect(await page.locator('h1').innerText()).toBe('Stores');

  await tabTo(page.getByRole('button', { name: 'Sign out' }));
  await enter();
  expect((await page.goto('/console')).status()).toBe(401);
  expect(trouble).toEqual([]);
});

test('markup stays text in every field, at every version, in the list and in the forms', async () => {
  const { page, trouble } = await newPage({ storageState: signedIn });
  const open = async (path) => {
    await page.goto(path);
    expect([path, await page.locator('img, b').count()]).toEqual([path, 0]);
    return page.locator('body').innerText();
  };
  const order = `/console/orders/${hostile.id}`;
  const words = await open(order);
  expect([...sent, markup('shop')].filter((text) => !words.includes(text))).toEqual([]);
  for (let version = 0; version <= hostile.version; version++)
    await open(`${order}?version=${version}`);

  const text = markup('reference');
  expect(await open(`/console?${new URLSearchParams({ q: text })}`)).toContain(
    markup('shipping.name'),
  );
  const fields = [
    'q',
    'trackingNumber',
    'reference',
    'email',
    'customerId',
    'carrierTrackingNumber',
    'createdTo',
  ];
  await open(`/console?${new URLSearchParams([...fields, text].map((name) => [name, text]))}`);
  for (const name of fields) expect(await page.locator(`#${name}`).inputValue()).toBe(text);
  await open(`${order}?${new URLSearchParams({ [text]: text })}`);
  await page.context().clearCookies();
  await open(`/console/sign-in?${new URLSearchParams({ next: `/console?${text}` })}`);
  expect(trouble).toEqual([]);
});

test.each([
  ['light', 1280, 'rgb(244, 245, 242)'],
  ['dark', 320, 'rgb(16, 21, 19)'],
])(
  'in the %s, at %i pixels, every page fits and passes the rules of axe',
  async (colorScheme, width, background) => {
    const { page, trouble } = await newPage({
      storageState: signedIn,
      colorScheme,
      viewport: { width, height: 800 },
    });
    const check = async (path) => {
      await page.goto(`/console${path}`);
      expect([path, await page.evaluate('document.documentElement.scrollWidth')]).toEqual([
        path,
        width,
      ]);
      expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(
        background,
      );
      await page.evaluate(AXE);
      const { violations } = await page.evaluate('axe.run()');
      expect(
        violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => [path, id, html])),
      ).toEqual([]);
    };
    for (const path of [
      '?limit=1',
      '?q=gone',
      '?q=nobody',
      '?email=ada',
      `/orders/${hostile.id}?version=7`,
      `/orders/${plain.id}?version=4`,
      `/orders/${gone.id}?version=99`,
      '/stores',
      '/nowhere',
    ]) {
      await check(path);
    }
    await page.context().clearCookies();
    await check('/sign-in');
    expect(trouble).toEqual([]);
  },
);
