import { randomUUID } from 'node:crypto';
import { MIGRATIONS } from '../support/schema';
import { MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { serve } from '../support/processes';
import { ARRANGEMENTS, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, n) => work(n)));
const statusesOf = (responses) => responses.map(({ status }) => status).sort();

test.each(ARRANGEMENTS)(
  'two processes start together on empty stores, and race: $mode on $layout',
  async ({ layout, mode }) => {
    const { env, database } = await fresh(layout);
    const pair = await times(2, () => serve({ ...env, PERSISTENCE: mode }));
    const either = (n) => pair[n % 2].api;
    expect(await database.sql('SELECT name FROM ordertrail_migrations')).toHaveLength(
      MIGRATIONS.length,
    );

    const { id } = await either(0).must('POST', '/orders');
    const added = await times(50, (n) =>
      either(n).post(`/orders/${id}/items`, { ...MUG, sku: `S${n}` }),
    );
    expect(statusesOf(added)).toEqual(Array(50).fill(201));
    const [order] = await either(1).all('/orders');
    expect(new Set(order.items.map(({ sku }) => sku)).size).toBe(50);

    const matched = await times(2, (n) =>
      either(n).post(`/orders/${id}/items`, MUG, { 'if-match': '"50"' }),
    );
    expect(statusesOf(matched)).toEqual([201, 412]);

    const numbered = await times(20, (n) => either(n).post('/orders', { trackingNumber: 'ONE' }));
    expect(statusesOf(numbered)).toEqual([201, ...Array(19).fill(409)]);

    const keyed = await times(10, (n) =>
      either(n).post('/orders', { customerId: 'k' }, { 'idempotency-key': 'one' }),
    );
    expect(statusesOf(keyed)).toEqual(Array(10).fill(201));
    expect(new Set(keyed.map(({ body }) => body.id)).size).toBe(1);
    expect(await either(0).all('/orders?customerId=k')).toHaveLength(1);

    expect(
      (await Promise.all(pair.map((service) => service.stop()))).map(({ code }) => code),
    ).toEqual([0, 0]);
  },
);

test.each(ARRANGEMENTS.filter(({ mode }) => mode === 'dual'))(
  'the rows that a crash loop leaves are cut down to the latest: $layout',
  async ({ layout }) => {
    const { env, database } = await fresh(layout);
    await serving(env, async () => {
      for (let n = 10; n < 35; n++) {
        await database.sql(`INSERT INTO instances (id, description, seen_at)
          VALUES ('${randomUUID()}', 'dead ${n}', '2020-01-01T00:00:${n}.000Z')`);
      }
      await eventually(async () => {
        const left = (await database.sql('SELECT description FROM instances')).map(
          ({ description }) => description,
        );
        expect(left).toHaveLength(21);
        expect(left).toEqual(expect.arrayContaining(['dead 15', 'dead 34']));
      });
    });
  },
);
