import { signIn, visit } from '../support/console';
import { eventually } from '../support/eventually';
import { makeFaulty } from '../support/faulty-stores';
import { serving } from '../support/in-process';
import { signOut } from '../support/sessions';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

const KEY = 'a-long-enough-secret';
const API_KEYS = `ops:admin:${KEY}`;
const sessionAt = async (url) => ({ cookie: (await signIn(url, { key: KEY })).cookie });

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
