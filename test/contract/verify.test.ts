import { answers, histories, outline, populate } from '../support/answers';
import { MUG } from '../support/client';
import { CLEAN, runRebuild, runRepair, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { ARRANGEMENTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const byId = (findings) => Object.fromEntries(findings.map(({ id, ...rest }) => [id, rest]));

describe.each(ARRANGEMENTS.filter(({ mode }) => mode !== 'state'))(
  'verify: $mode on $layout',
  ({ layout, mode }) => {
    const running = async (work) => {
      const stores = await fresh(layout);
      const env = { ...stores.env, PERSISTENCE: mode };
      await serving(env, (api) => work({ api, env, sql: stores.database.sql }));
    };
    const dropRows = async (sql, id) => {
      await sql(`DELETE FROM order_items WHERE order_id = '${id}'`);
      await sql(`DELETE FROM orders WHERE id = '${id}'`);
    };

    test('it names each order and field that differs, and a repair follows the truth', () =>
      running(async ({ api, env, sql }) => {
        const orders = await populate(api);
        const [a, b] = orders;
        const [before, recorded] = [await answers(api, orders), await histories(api, orders)];
        await sql(`UPDATE orders SET shipping_city = 'Cork', total_minor = 1 WHERE id = '${a.id}'`);
        await sql(`UPDATE order_items SET quantity = 7 WHERE order_id = '${b.id}'`);
        const tampered = await answers(api, orders);

        const found = await runVerify(env);
        expect(found).toMatchObject({ code: 1, agree: false, checked: orders.length, drifted: 2 });
        expect(byId(found.findings)).toEqual({
          [a.id]: {
            kind: 'fields_differ',
            fields: ['total', 'shippingAddress.city'],
            repaired: false,
          },
          [b.id]: { kind: 'fields_differ', fields: ['items[0].quantity'], repaired: false },
        });

        expect(await runRepair(env)).toMatchObject({ code: 0, drifted: 2, repaired: 2 });
        expect(await runVerify(env)).toMatchObject(CLEAN);
        expect(await answers(api, orders)).toEqual(mode === 'dual' ? tampered : before);
        const added = (await histories(api, orders))[a.id];
        expect(added.splice(0, recorded[a.id].length)).toEqual(recorded[a.id]);
        expect(outline(added)).toEqual(mode === 'dual' ? ['25 OrderImported'] : []);
        expect((await api.must('POST', `/orders/${a.id}/items`, MUG)).version).toBe(26);
        expect(await runVerify(env)).toMatchObject(CLEAN);
      }));

    test('it names an order that has lost its rows, and a rebuild restores them', async () => {
      const stores = await fresh(layout);
      const env = { ...stores.env, PERSISTENCE: mode };
      const order = await serving(env, (api) => api.order());
      await dropRows(stores.database.sql, order.id);
      expect((await runVerify(env)).findings).toEqual([
        { id: order.id, kind: 'rows_missing', repaired: false },
      ]);
      expect(await runRebuild(env)).toMatchObject({ code: 0, rebuilt: 1 });
      expect(await runVerify(env)).toMatchObject(CLEAN);
      expect(await serving(env, (api) => api.all('/orders'))).toEqual([order]);
    });

    test('it is not fooled by traffic', () =>
      running(async ({ api, env }) => {
        const { id, items } = await api.order();
        let verifying = true;
        const writers = Array.from({ length: 4 }, async () => {
          for (let quantity = 1; verifying; quantity++) {
            await api.must('PATCH', `/orders/${id}/items/${items[0].id}`, { quantity });
            if (quantity <= 20) await api.order();
          }
        });
        try {
          for (let round = 0; round < 4; round++) expect(await runVerify(env)).toMatchObject(CLEAN);
        } finally {
          verifying = false;
          await Promise.all(writers);
        }
      }));

    if (mode !== 'events') return;

    test('rows that were lost by hand do not stop a write', () =>
      running(async ({ api, env, sql }) => {
        const { id } = await api.order();
        await dropRows(sql, id);
        const order = await api.must('POST', `/orders/${id}/confirm`);
        expect(await api.all('/orders')).toEqual([order]);
        expect(await runVerify(env)).toMatchObject(CLEAN);
      }));
  },
);
