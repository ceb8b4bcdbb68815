import { Database } from '../../packages/engine/src/persistence/database/database';
import { MUG } from '../support/client';
import { allOf, visit } from '../support/console';
import { serving } from '../support/in-process';
import { filling, scannedOrder, shippedOrder } from '../support/large-orders';
import { randomFrom } from '../support/random';
import { newOrder } from '../support/storage';
import { databaseLayouts, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

for (const layout of databaseLayouts()) {
  test(`pages of large orders end early, and leave none out: ${layout}`, async () => {
    const env = { ...(await fresh(layout)).env, PERSISTENCE: 'state' };
    const { below } = randomFrom(22);
    const [live, deleted] = [[], []];
    await filling(env, async (save) => {
      for (let n = 0; n < 36; n++) {
        const fields = { trackingNumber: `N${100 + n}`, customerId: 'same', reference: 'same' };
        const isLarge = below(5) > 0;
        const order = isLarge ? scannedOrder(fields) : newOrder(fields);
        if (n % 2 && isLarge) order.deliver();
        if (n % 2) order.delete();
        (n % 2 ? deleted : live).unshift(fields.trackingNumber);
        await save(order);
      }
    });

    await serving(env, async (api, { app, url }) => {
      // What the database hands over counts, not only what is passed on.
      const { engine } = app.get(Database);
      const query = engine.query.bind(engine);
      let most = 0;
      engine.query = async (...call) => {
        const result = await query(...call);
        most = Math.max(most, Buffer.byteLength(JSON.stringify(result.rows)));
        return result;
      };

      const first = await api.must('GET', '/orders?limit=200');
      expect(first.data.length).toBeLessThan(live.length);
      const listed = await api.all('/orders?limit=200');
      expect(listed.map(({ trackingNumber }) => trackingNumber)).toEqual(live);

      const numbersIn = (text) => text.match(/\bN1\d\d\b/g);
      const shown = [];
      for (let path = '/console?q=same&limit=200'; path;) {
        const { body } = await visit(url, path);
        shown.push(...numbersIn(allOf('tbody', body)[0]));
        path = /rel="next" href="([^"]*)"/.exec(body)?.[1].replaceAll('&#38;', '&');
      }
      expect(shown).toEqual([...live, ...deleted].sort().reverse());
      expect(numbersIn(await api.must('GET', '/console/orders.csv'))).toEqual(live);
      expect(numbersIn(await api.must('GET', '/console/orders.csv?deleted=only'))).toEqual(deleted);
      // SQL Server counts two bytes a character where UTF-8 takes three.
      expect(most).toBeLessThan(layout === 'mssql' ? 7_500_000 : 5_000_000);
    });
  });
}

test('a page ends early too where orders are small as stored and large as shown', async () => {
  const env = { ...(await fresh(LAYOUTS[0])).env, PERSISTENCE: 'state' };
  await filling(env, async (save) => {
    for (let n = 0; n < 3; n++) {
      const order = shippedOrder({
        items: Array(400).fill({ ...MUG, productName: 'x'.repeat(200) }),
      });
      for (let parcels = 1; parcels < 80; parcels++) {
        order.cancelShipment(order.state.shipments.at(-1).id);
        order.ship({ carrier: 'An Post' });
      }
      await save(order);
    }
  });
  await serving(env, async (api) => {
    expect((await api.must('GET', '/orders')).data.length).toBe(2);
    const orders = await api.all('/orders');
    expect(orders.length).toBe(3);
    const page = await api.must('GET', `/console/orders/${orders[0].id}`);
    expect([page.length < 2_000_000, /, and 3\d\d more/.test(page)]).toEqual([true, true]);
  });
});
