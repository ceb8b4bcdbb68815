import { ADDRESS, MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { useService } from '../support/in-process';
import { importing, oldOrder } from '../support/old-orders';

const service = useService('sqlite', { SHOP_TIME_ZONE: 'Europe/Berlin', DEFAULT_CURRENCY: 'EUR' });
const pageOf = ({ id }, query = '') => visit(service.url, `/console/orders/${id}${query}`);
const listIn = ({ body }) => /<ol class="changes".*<\/ol>/s.exec(body)[0];
const changesOf = async (order) => allOf('a', listIn(await pageOf(order)));
const change = ({ id }, method, path, body) =>
  service.api.must(method, `/orders/${id}${path}`, body);

/** Makes each change in turn, and compares the history's lines with the words beside them. */
async function expectWords(order, method, path, steps) {
  for (const [body] of steps) await change(order, method, path, body);
  const told = (await changesOf(order)).slice(0, steps.length).reverse();
  expect(told).toEqual(steps.map(([, words]) => words));
}

test('a detail is set, changed or cleared, and an erased one is not said to be cleared', async () => {
  const order = await service.api.order('cancelled');
  await expectWords(order, 'PATCH', '', [
    [{ note: 'Ring' }, 'Set the note to Ring'],
    [{ note: '😀'.repeat(81) }, `Changed the note to ${'😀'.repeat(80)}…`],
    [{ note: null, reference: '#7' }, 'Set the reference to #7 and cleared the note'],
    [{ metadata: { a: '1', b: '2' } }, 'Set the metadata “a” to 1 and set the metadata “b” to 2'],
    [{ metadata: { a: '1' } }, 'Cleared the metadata “b”'],
  ]);
  await change(order, 'POST', '/erase');
  expect((await changesOf(order)).slice(1, 6)).toEqual([
    ...['Changed the metadata', 'Changed the metadata'],
    ...['Set the reference to #7 and changed the note', 'Changed the note', 'Changed the note'],
  ]);
});

test('an address is corrected or replaced', async () => {
  const abroad = { name: 'Nora', line1: 'Am Kai 2', city: 'Kiel', country: 'DE' };
  await expectWords(await service.api.order(), 'PUT', '/shipping-address', [
    [{ ...ADDRESS, line2: 'Flat 3' }, 'In the shipping address, set the second line to Flat 3'],
    [
      { ...ADDRESS, line1: '2 Quay Street' },
      'In the shipping address, changed the street to 2 Quay Street and cleared the second line',
    ],
    [abroad, 'Changed the shipping address to Nora, Am Kai 2, Kiel'],
  ]);
});

test('the charge that came, went or changed is named, and no other', async () => {
  const post = { kind: 'shipping', amount: 5 };
  const [spring, loyal] = ['Spring', 'Loyal'].map((label) => ({
    kind: 'discount',
    amount: 10,
    label,
  }));
  const fees = [1, 2, 3, 4, 5].map((amount) => ({ kind: 'fee', amount }));
  const steps = [
    [[post], 'Added shipping of 5.00 EUR', 32],
    [[spring, post], 'Added a discount of 10.00 EUR (Spring)', 22],
    [
      [loyal, post, { ...spring, amount: 2 }],
      'Added a discount of 10.00 EUR (Loyal) and changed the discount from 10.00 EUR (Spring) to 2.00 EUR (Spring)',
      20,
    ],
    [[post, loyal], 'Removed a discount of 2.00 EUR (Spring)', 22],
    [
      [post, loyal, ...fees],
      'Added a fee of 1.00 EUR, added a fee of 2.00 EUR, added a fee of 3.00 EUR and 2 more changes',
      37,
    ],
  ];
  await expectWords(
    await service.api.order(),
    'PUT',
    '/charges',
    steps.map(([charges, words, total]) => [
      { charges },
      `${words}, for a total of ${total}.00 EUR`,
    ]),
  );
});

test("a scan is told by its status, also amid a carrier's whole history", async () => {
  const order = await service.api.order('shipped');
  const scans = ['in_transit', 'attempt_failed', 'in_transit', 'out_for_delivery', 'delivered'].map(
    (status, n) => ({ status, localTime: `2024-03-0${n + 1}` }),
  );
  const first = (count) => ({ checkpoints: scans.slice(0, count) });
  await expectWords(order, 'PUT', `/shipments/${order.shipment.id}/checkpoints`, [
    [first(1), 'Scans of parcel 1: added “In transit”'],
    [first(2), 'Scans of parcel 1: added “Delivery attempt failed”'],
    [{ checkpoints: [scans[1], scans[0]] }, 'Scans of parcel 1: moved 1 scan'],
    [first(0), 'Scans of parcel 1: withdrew “Delivery attempt failed” and “In transit”'],
    [first(5), 'Scans of parcel 1: added “Delivery attempt failed”, “Delivered” and 3 more scans'],
  ]);
  await expectWords(order, 'POST', '/checkpoints', [
    [
      { status: 'returned', description: 'Code 41', location: 'Kiel' },
      'Scanned parcel 1: Returned to sender · Code 41 · Kiel',
    ],
    [{ status: 'delivered', description: 'DELIVERED' }, 'Scanned parcel 1: Delivered'],
  ]);
});

test("a change has its own time beside the recorded one, and a carrier's clock is marked", async () => {
  const checkpoints = [{ status: 'delivered', localTime: '2024-03-04T23:30' }];
  const shipments = [{ carrier: 'DHL', occurredAt: '2024-03-02T15:00:00Z', checkpoints }];
  const [order] = await importing(service.api, oldOrder('OLD', { shipments, deliveredAt: null }));
  await change(order, 'POST', '/credits', { amount: 1, occurredAt: new Date().toISOString() });
  const page = await pageOf(order);
  const NOW = /\d+ \w+ \d{4}, \d\d:\d\d:\d\d CES?T/;
  const CARRIERS = "4 Mar 2024, 23:30 local time (carrier's clock)";
  expect(allOf('p', listIn(page)).map((stamp) => stamp.replace(NOW, 'now'))).toEqual(
    [
      'now',
      `${CARRIERS} · recorded now`,
      '2 Mar 2024, 16:00 CET · recorded now',
      '2 Mar 2024, 13:00 CET · recorded now',
      // The payment, the item and the creation.
      ...Array(3).fill('1 Mar 2024, 13:00 CET · recorded now'),
    ].map((when) => `${when} · no key`),
  );
  expect(allOf('a', listIn(page)).at(-1)).toBe('Imported the order from another system');
  for (const term of ['Status since', 'Delivered'])
    expect(page.words).toContain(`${term} ${CARRIERS}`);
});

test('the cards that a change altered come first, with a link to the first mark of each', async () => {
  const order = await service.api.order('confirmed', { items: [MUG, MUG] });
  const send = ({ id }) =>
    change(order, 'POST', '/shipments', { carrier: 'DHL', items: [{ itemId: id }] });
  await send(order.items[0]);
  const { shipments } = await send(order.items[1]);
  const { version } = await change(order, 'POST', `/shipments/${shipments[1].id}/cancel`);
  const { body } = await pageOf(order, `?version=${version}`);
  expect(allOf('h2', body).slice(1, 3)).toEqual(['Parcel 2', 'Parcel 1']);
  expect(body.match(/(href="#|<del id=")altered-\w+/g)).toEqual([
    'href="#altered-parcels',
    '<del id="altered-parcels',
  ]);
  expect(allOf('h2', (await pageOf(order)).body)[0]).toBe('Details');
});
