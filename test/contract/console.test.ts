import { ADDRESS, MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { eventually } from '../support/eventually';
import { makeFaulty } from '../support/faulty-stores';
import { serving, useService } from '../support/in-process';
import { ARRANGEMENTS, databaseLayouts, describeEach, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const changesIn = ({ body }) => allOf('a', /<ol class="changes".*<\/ol>/s.exec(body)[0]);
const marksIn = ({ body }) => [...allOf('del', body), ...allOf('ins', body)];

describeEach(ARRANGEMENTS.filter(({ mode }) => mode !== 'state'))(
  'the console: $mode on $layout',
  ({ layout, mode }) => {
    const service = useService(layout, { PERSISTENCE: mode });

    test('every kind of change is told in words, and shows the order as it was with its marks', async () => {
      const { api, url } = service;
      const { id, items } = await api.order('pending', {
        email: 'ada@example.com',
        items: [MUG, { ...MUG, productName: 'Jug' }],
      });
      const change = (method, path, body) => api.must(method, `/orders/${id}${path}`, body);
      const step = async (method, path, body, words, marks) => {
        const order = await change(method, path, body);
        const page = await visit(url, `/console/orders/${id}?version=${++version}`);
        expect(changesIn(page)[0]).toBe(words);
        expect([words, marksIn(page)]).toEqual([words, expect.arrayContaining(marks)]);
        return order;
      };
      let version = 3;
      const [mug, jug] = items.map((item) => `/items/${item.id}`);

      await step('PATCH', mug, { quantity: 4 }, 'Changed the quantity of Mug from 6 to 4', [
        'was 6',
        'now 4',
      ]);
      await step('DELETE', jug, undefined, 'Removed Jug', ['was Jug', 'now 18.00 USD']);
      await step(
        'PATCH',
        '',
        { email: null, metadata: { gift: 'yes' } },
        'Cleared the e-mail address and set the metadata “gift” to yes',
        ['was ada@example.com', 'now yes'],
      );
      await step(
        'PUT',
        '/charges',
        { charges: [{ kind: 'discount', amount: '2' }] },
        'Added a discount of 2.00 USD, for a total of 16.00 USD',
        ['now −2.00'],
      );
      await step(
        'PUT',
        '/shipping-address',
        { ...ADDRESS, city: 'Cork' },
        'In the shipping address, changed the city to Cork',
        ['was Galway', 'now Cork'],
      );
      await step(
        'PUT',
        '/billing-address',
        ADDRESS,
        'Set the billing address to 1 Quay Street, Galway',
        ['now Ireland'],
      );
      await step('POST', '/confirm', {}, 'Confirmed the order', ['was Pending', 'now Confirmed']);
      await step('POST', `${mug}/cancel`, { quantity: 1 }, 'Cancelled 1 × Mug', ['was 4', 'now 3']);
      const one = { carrier: 'UPS', items: [{ itemId: items[0].id, quantity: 1 }] };
      await step('POST', '/shipments', one, 'Shipped parcel 1 with UPS: 1 × Mug', [
        'now 1 × Mug',
        'now 2 × Mug',
      ]);
      const { shipments } = await step(
        'POST',
        '/shipments',
        { carrier: 'DHL' },
        'Shipped parcel 2 with DHL: 2 × Mug',
        ['now DHL'],
      );
      const [first, second] = shipments.map((shipment) => `/shipments/${shipment.id}`);
      await step('POST', `${second}/cancel`, {}, 'Cancelled parcel 2', ['now Cancelled']);
      await step(
        'PATCH',
        first,
        { carrierTrackingNumber: '1Z' },
        "For parcel 1, set the carrier's number to 1Z",
        ['now 1Z'],
      );
      await step(
        'POST',
        '/checkpoints',
        { shipmentId: shipments[0].id, description: 'Sorted' },
        'Scanned parcel 1: Sorted',
        ['now Sorted'],
      );
      await step(
        'PUT',
        `${first}/checkpoints`,
        { checkpoints: [{ description: 'Held' }] },
        'Scans of parcel 1: added “Held”; withdrew “Sorted”',
        ['was Sorted', 'now Held'],
      );
      await step(
        'POST',
        '/deliver',
        {},
        'Marked parcel 1 as delivered. The order stayed open for its unshipped items',
        ['now Delivered'],
      );
      await step('POST', '/shipments', { carrier: 'DPD' }, 'Shipped parcel 3 with DPD: 2 × Mug', [
        'now DPD',
      ]);
      await step('POST', '/deliver', {}, 'Marked the order as delivered', ['now Delivered']);
      await step('DELETE', '', undefined, 'Deleted the order', ['now Yes']);

      const past = await visit(url, `/console/orders/${id}?version=4`);
      expect(marksIn(past)).toEqual([
        'was 6',
        'was 27.00',
        'was 54.00 USD',
        'now 4',
        'now 18.00',
        'now 45.00 USD',
      ]);
      expect(past.words).toMatch(/has been deleted.*Status Pending.*ada@example.com.*Galway/);
      expect(marksIn(await visit(url, `/console/orders/${id}`))).toEqual([]);
      expect((await visit(url, '/console?q=1Z')).words).toMatch(/1 order .* Delivered Deleted/);

      await step('POST', '/erase', {}, 'Erased the personal data', [
        expect.stringMatching(/^now .* UTC$/),
      ]);
      for (let at = 0; at <= version; at++) {
        const { words } = await visit(url, `/console/orders/${id}?version=${at}`);
        expect(words).toContain('has been erased');
        expect(words).not.toMatch(/ada@|Galway|Cork|Sorted|Held|\b1Z\b|gift|leared/);
      }
    });

    test('the picture of the stores has the truth first', async () => {
      const { words } = await visit(service.url, '/console/stores');
      expect(words).toMatch(
        mode === 'dual'
          ? /Ready .* Mode: dual The truth Rows in .* copied as events .* Events in/
          : /Ready .* Mode: events The truth Events in .* updates the rows .* Rows in/,
      );
    });
  },
);

for (const layout of databaseLayouts(['postgres', 'mssql'])) {
  test(`while the database is down, the console says so: ${layout}`, async () => {
    const { env, outages, stop } = await makeFaulty(await fresh(layout));
    await serving(env, async (api, { url }) => {
      const { id } = await api.order();
      const end = await outages['database refuse']();
      for (const path of ['', '?q=x', '/orders.csv', `/orders/${id}`]) {
        const { status, words } = await visit(url, `/console${path}`);
        expect([path, status, words]).toEqual([
          path,
          503,
          expect.stringContaining('A store is not answering'),
        ]);
      }
      expect((await visit(url, '/console/stores')).words).toMatch(
        /Not ready .* Not available .* Not known while the database is down/,
      );
      await end();
      await eventually(async () => expect((await visit(url, '/console')).status).toBe(200));
    }).finally(stop);
  });
}
