import { generateTrackingNumber, isGuessable } from '../../src/domain/order/tracking-number';
import { maskingContacts } from '../../src/tracking/masking-contacts';
import { ADDRESS, clientFor } from '../support/client';
import { visit } from '../support/console';
import { serving, useService } from '../support/in-process';
import { randomFrom } from '../support/random';
import { useFreshStores } from '../support/stores';

const KEYS = { API_KEYS: 'shop:admin:a-long-enough-secret,till:read:another-long-secret' };
const bearer = (secret) => ({ authorization: `Bearer ${secret}` });
const service = useService('sqlite', KEYS);
const fresh = useFreshStores();
const DETAILS = /PIN 4711|Kiosk|1Z-SECRET|carrier\.example/g;

async function shipped(url, fields) {
  const api = clientFor(url, bearer('a-long-enough-secret'));
  const { id, trackingNumber } = await api.order('confirmed', {
    email: 'Ada+shop@example.com',
    shippingAddress: { ...ADDRESS, postcode: 'SW1A 1AA' },
    billingAddress: { ...ADDRESS, postcode: '94107-1234' },
    ...fields,
  });
  await api.must('POST', `/orders/${id}/ship`, {
    carrier: 'UPS',
    carrierTrackingNumber: '1Z-SECRET',
    trackingUrl: 'https://carrier.example/t',
  });
  const scan = { status: 'available_for_pickup', description: 'PIN 4711', location: 'Kiosk' };
  await api.must('POST', `/orders/${id}/checkpoints`, scan);
  return `/tracking/${trackingNumber}`;
}

/** How many of the four details the page shows. The JSON must show the same. */
async function shown(url, path, headers = {}) {
  const json = JSON.stringify((await clientFor(url, headers).get(path)).body);
  const { body } = await visit(url, path, headers);
  const [inJson, onPage] = [json, body].map((text) => new Set(text.match(DETAILS)).size);
  expect(inJson).toBe(onPage);
  return onPage;
}

test.each(['1001', 'ACME-2026-0000-0001', '7K2M-9QXD-4HT0-BW6R'])(
  'the chosen number %s shows a stranger the progress, and asks before it shows more',
  async (trackingNumber) => {
    const path = await shipped(service.url, { trackingNumber });
    expect(await shown(service.url, path)).toBe(0);
    expect((await service.api.get(path)).body).toMatchObject({
      ...{ status: 'shipped', carrier: 'UPS', hasDetailsWithheld: true },
      checkpoints: [{ status: 'available_for_pickup', occurredAt: expect.any(String) }],
    });
    expect((await visit(service.url, path)).words).toMatch(
      /ready for pick-up .* Postcode Or e-mail address Show .* UPS .* first Ready for pick-up/,
    );
  },
);

test('a generated number shows everything, and so does any that an earlier release generated', async () => {
  expect(await shown(service.url, await shipped(service.url, {}))).toBe(4);
  const numbers = Array.from({ length: 20_000 }, () => ({
    trackingNumber: generateTrackingNumber(),
  }));
  expect(numbers.filter(isGuessable)).toEqual([]);
  expect(isGuessable({ trackingNumber: 'ACME-2026-0000-0001' })).toBe(true);
});

test('the postcode, the e-mail address or a key shows the details, and reaches no log', async () => {
  const path = await shipped(service.url, { trackingNumber: '1002' });
  const cases = [
    ...['postcode=SW1A+1AA', 'postcode=+sw1a1aa', 'postcode=94107', 'postcode=94107-1234'],
    ...['email=ada%2Bshop@EXAMPLE.com', 'email=ada+shop@example.com', 'email=&postcode=SW1A1AA'],
  ].map((query) => [query, 4]);
  const wrong = ['postcode=SW1A', 'postcode=-', 'postcode=', 'email=ada@example.com', 'email=null'];
  for (const query of [...wrong, 'postcode=1&postcode=94107', 'postcode=ada%2Bshop@example.com'])
    cases.push([query, 0]);
  for (const [query, count] of cases)
    expect([query, await shown(service.url, `${path}?${query}`)]).toEqual([query, count]);
  expect(await shown(service.url, path, bearer('another-long-secret'))).toBe(4);
  expect(await shown(service.url, path, bearer('not-a-key'))).toBe(0);
  expect((await visit(service.url, `${path}?postcode=1`)).words).toContain('does not match');
  expect(JSON.stringify(service.logs)).not.toMatch(/SW1A|94107|ada.shop/i);

  const { headers } = await visit(service.url, '/tracking?number=1002&postcode=94107&lang=de');
  expect(headers.location).toBe('/tracking/1002?lang=de&postcode=94107');
});

test.each([
  [{}, 'serves its own machine with no keys'],
  [{ ...KEYS, TRACKING_DETAILS: 'open' }, 'is told that its numbers are random'],
])('a service with %j shows the details, as it %s', async (settings) =>
  serving({ ...(await fresh('sqlite')).env, ...settings }, async (_api, { url }) =>
    expect(await shown(url, await shipped(url, { trackingNumber: '1001' }))).toBe(4),
  ),
);

test('guesses at one order are limited, from however many addresses they come', async () => {
  const settings = { ...KEYS, TRACKING_RATE_LIMIT: '120', TRUSTED_PROXIES: '127.0.0.1' };
  await serving({ ...(await fresh('sqlite')).env, ...settings }, async (api, { url }) => {
    const [path, other] = [
      await shipped(url, { trackingNumber: '1001' }),
      await shipped(url, { trackingNumber: '1002' }),
    ];
    const guess = (n) => api.get(`${path}?postcode=${n}`, { 'x-forwarded-for': `192.0.2.${n}` });
    const answers = await Promise.all(Array.from({ length: 30 }, (_, n) => guess(n)));
    expect(answers.map(({ status }) => status).sort()).toEqual([
      ...Array(10).fill(200),
      ...Array(20).fill(429),
    ]);
    expect(await visit(url, `${path}?postcode=94107`)).toMatchObject({
      status: 429,
      headers: { 'retry-after': expect.any(String) },
      words: expect.stringMatching(/ready for pick-up .* too many attempts/),
    });
    expect(await shown(url, `${path}?postcode=94107`)).toBe(0);
    expect((await api.get(path)).status).toBe(200);
    expect(await shown(url, `${other}?postcode=94107`)).toBe(4);

    // Nor is the page a way round the limit on wrong keys.
    for (let n = 0; n < 10; n++) await api.get(other, bearer(`guess-${n}`));
    expect(await shown(url, other, bearer('another-long-secret'))).toBe(0);
  });
});

test('a number is found without its hyphens, but not with hyphens in other places', async () => {
  await shipped(service.url, { trackingNumber: '12-345-6' });
  const statusOf = async (typed) => (await service.api.get(`/tracking/${typed}`)).status;
  const typed = ['12-345-6', '123456', '12-3456', '123-45-6', '1-23456', '12-34-5-6'];
  expect(await Promise.all(typed.map(statusOf))).toEqual([200, 200, 200, 404, 404, 404]);
});

test('words around a number are passed over, unless they may be a part of another number', async () => {
  await shipped(service.url, { trackingNumber: '77' });
  const statusOf = async (typed) =>
    (await service.api.get(`/tracking/${encodeURIComponent(typed)}`)).status;
  const typed = ['Ihre Bestellnummer: 77', 'order no 77, please', 'AB 77', 'Order WEB 77', '77 B'];
  expect(await Promise.all(typed.map(statusOf))).toEqual([200, 200, 404, 404, 404]);
});

test.each(['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'])(
  'the form takes the line that the page prints in %s',
  async (lang) => {
    for (const fields of [{}, { trackingNumber: `A-${lang}-7` }]) {
      const path = await shipped(service.url, fields);
      const { body } = await visit(service.url, `${path}?lang=${lang}`);
      const [, label, number] = /<p class="soft">\s*([^<]+) <span class="number">(.*?)</.exec(body);
      const sent = await visit(
        service.url,
        `/tracking?number=${encodeURIComponent(`${label} ${number}`)}`,
      );
      const { status, words } = await visit(service.url, sent.headers.location);
      expect([label, status, words]).toEqual([label, 200, expect.stringContaining(number)]);
    }
  },
);

describe("the order's own contacts", () => {
  test('are masked in scans', async () => {
    const api = clientFor(service.url, bearer('a-long-enough-secret'));
    const { id, trackingNumber } = await api.order('shipped', {
      ...{ email: 'zoe.byrne@example.com', phone: '+49 351 4567890' },
      shippingAddress: { ...ADDRESS, name: 'Zoë Byrne', phone: '(202) 555-0143' },
    });
    const description =
      'Told ZOE.BYRNE@example.com, 0351/4567890 and +1 202 555 0143 at 10:30. Depot: 0351 999';
    await api.must('POST', `/orders/${id}/checkpoints`, { description });
    expect((await service.api.get(`/tracking/${trackingNumber}`)).body.checkpoints).toMatchObject([
      { description: 'Told ***, *** and *** at 10:30. Depot: 0351 999' },
    ]);
  });

  test('however a carrier writes a phone number, and no other number with it', () => {
    const { below, pick } = randomFrom(35);
    const digits = (count) => Array.from({ length: count }, () => 1 + below(9)).join('');
    const written = (national) =>
      pick(['+49 ', '+49', '0049 ', '0', '+49 (0)', '(0']) +
      national
        .replace(/\d/g, (digit) => digit + pick(['', '', '', ' ', '-', '/', '.', '\u00a0']))
        .replace(/\D$/, '');
    for (let run = 0; run < 500; run++) {
      const [own, other] = [digits(10), written(digits(10))];
      const mask = maskingContacts(null, [null, `Mobile: ${pick(['+49 ', '0'])}${own}`]);
      expect(mask(`SMS to ${written(own)}, or call ${other}.`)).toBe(
        `SMS to ***, or call ${other}.`,
      );
    }
  });
});
