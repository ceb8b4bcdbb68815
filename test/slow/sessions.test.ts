import { clientFor } from '../support/client';
import { signIn, visit } from '../support/console';
import { browsing, offersIn } from '../support/console-forms';
import { eventually } from '../support/eventually';
import { makeFaulty } from '../support/faulty-stores';
import { serving, useFreshStores } from '../support/in-process';
import { signOut } from '../support/sessions';
import { SERVERS } from '../support/stores';

const fresh = useFreshStores();

const KEY = 'a-long-enough-secret';
const API_KEYS = `ops:admin:${KEY}`;
const sessionAt = async (url) => ({ cookie: (await signIn(url, { key: KEY })).cookie });

/** Made by release 0.2 for that key, with its clock in the year 2100. */
const RELEASED_COOKIE =
  'ordertrail_console=4102473600.mDP07fLi4f7uGGekLgWJGp3E3sqUsEFR6xwZUFV5AYo.ops';

test("release 0.2's cookie reads what it could, changes nothing, and can be signed out", async () => {
  const { env } = await fresh('sqlite');
  const old = { cookie: RELEASED_COOKIE };

  await serving({ ...env, API_KEYS }, async (_api, { url }) => {
    for (const path of ['/console', '/console/stores']) {
      expect(await visit(url, path, old)).toMatchObject({
        status: 200,
        words: expect.stringContaining('ops (read)'),
      });
    }
    expect((await visit(url, '/console/orders.csv', old)).status).toBe(200);
    expect((await visit(url, '/console/sign-in', old)).body).toContain('type="password"');
    expect((await visit(url, '/console', await sessionAt(url))).words).toContain('ops (admin)');

    const api = clientFor(url, { authorization: `Bearer ${KEY}` });
    const order = await api.order();
    expect(offersIn(await browsing(url, old).form(order))).toEqual([]);
    const form = await browsing(url, await sessionAt(url)).form(order, 'contact');
    expect(await form.send({ note: 'Ring twice' }, old)).toMatchObject({
      status: 403,
      words: expect.stringContaining('Sign in again to change an order'),
    });
    expect((await browsing(url, old).form(order, 'erase')).status).toBe(403);
    expect(await api.must('GET', `/orders/${order.id}`)).toEqual(order);
    await signOut(url, old);
  });
  await serving({ ...env, API_KEYS }, async (_api, { url }) => {
    expect((await visit(url, '/console', old)).status).toBe(401);
  });
});

(SERVERS.postgres ? test : test.skip)(
  'while the database is down, an admin can sign in and see the stores, and nothing else',
  async () => {
    const { env, outages, stop } = await makeFaulty(await fresh('postgres'));
    await serving({ ...env, API_KEYS, STORE_TIMEOUT_MS: '1000' }, async (_api, { url }) => {
      const gone = await sessionAt(url);
      await signOut(url, gone);
      const recover = await outages['database refuse']();

      const admin = await sessionAt(url);
      expect(await visit(url, '/console/stores', admin)).toMatchObject({
        status: 200,
        words: expect.stringContaining('Not available'),
      });
      expect(await visit(url, '/console/no-page', admin)).toMatchObject({
        status: 503,
        words: expect.stringContaining('See the stores'),
      });
      expect((await visit(url, '/console/stores', gone)).status).toBe(401);
      expect(await signOut(url, admin)).toMatchObject({
        status: 503,
        headers: { 'set-cookie': [expect.stringContaining('Max-Age=0')] },
        body: expect.stringContaining('Signed out of this browser only'),
      });

      recover();
      await eventually(async () => expect((await signOut(url, admin)).status).toBe(303));
    }).finally(stop);
  },
);
