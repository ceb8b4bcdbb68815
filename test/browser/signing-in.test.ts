import { readFileSync } from 'node:fs';
import { launchChromium } from '../support/browser';
import { clientFor } from '../support/client';
import { sparePort, startProvider } from '../support/identity-provider';
import { start } from '../support/in-process';
import { createStores } from '../support/stores';

const KEY = 'a-long-enough-secret';
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');
let browser, provider, stores, service;

beforeAll(async () => {
  const port = await sparePort();
  [browser, provider, stores] = await Promise.all([
    launchChromium(),
    startProvider(`http://127.0.0.1:${port}`),
    createStores('sqlite'),
  ]);
  const API_KEYS = `shop:write:${KEY}`;
  service = await start({ ...stores.env, ...provider.env, PORT: String(port), API_KEYS });
});
afterAll(async () => {
  await Promise.all([browser?.close(), service?.stop(), provider?.stop()]);
  await stores?.remove();
});

async function newPage() {
  const page = await browser.newPage({ baseURL: service.url });
  const blocked = [];
  page.on(
    'console',
    (line) => /Content.Security.Policy/i.test(line.text()) && blocked.push(line.text()),
  );
  const signInAs = async (account) => {
    await page.getByRole('link', { name: 'Sign in with your account' }).press('Enter');
    await page.getByLabel('Account').fill(account);
    await page.keyboard.press('Enter');
    await page.waitForURL(`${service.url}/**`);
  };
  return { page, blocked, signInAs };
}

async function violationsOn(page) {
  await page.evaluate(AXE);
  return page.evaluate('axe.run().then(({ violations }) => violations.map(({ id }) => id))');
}

test('a link to an order leads through the provider and back, and signing out ends every copy', async () => {
  const { id } = await clientFor(service.url, { authorization: `Bearer ${KEY}` }).order();
  const { page, blocked, signInAs } = await newPage();
  await page.goto(`/console/orders/${id}`);
  expect(await violationsOn(page)).toEqual([]);
  await signInAs('ada');
  expect(page.url()).toBe(`${service.url}/console/orders/${id}`);
  expect(await page.getByRole('banner').innerText()).toContain('ada@example.com (write)');
  expect(await page.evaluate('document.cookie')).toBe('');

  const storageState = await page.context().storageState();
  const copy = await browser.newPage({ baseURL: service.url, storageState });
  expect((await copy.goto('/console')).status()).toBe(200);
  await page.getByRole('button', { name: 'Sign out' }).press('Enter');
  await page.waitForURL('**/sign-in?*');
  expect((await copy.goto('/console')).status()).toBe(401);

  await signInAs('auditor');
  expect(await page.getByRole('banner').innerText()).toContain('<b>Zoë</b>; "田中"');
  expect(blocked).toEqual([]);
});

test('someone with no role is told so, and can sign in as another', async () => {
  const { page, signInAs } = await newPage();
  await page.goto('/console/stores');
  await signInAs('guest');
  expect(await page.getByRole('alert').innerText()).toContain('guest@example.com has no role');
  expect(await violationsOn(page)).toEqual([]);
  await signInAs('lead');
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('Stores');
});
