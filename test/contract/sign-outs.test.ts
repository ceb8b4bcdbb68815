import { SealedForms } from '../../src/application/ports/session-ports';
import { SqlSignOuts } from '../../src/infrastructure/access/sql-sign-outs';
import { Database } from 'ordertrail/persistence';
import { signIn, visit } from '../support/console';
import { serving, useService } from '../support/in-process';
import { randomFrom } from '../support/random';
import { signOut } from '../support/sessions';
import { databaseLayouts } from '../support/stores';

const KEY = 'a-long-enough-secret';
const API_KEYS = `desk:write:${KEY}`;
const HOUR = 3_600_000;

for (const layout of databaseLayouts()) {
  describe(`signing out: ${layout}`, () => {
    const service = useService(layout, { API_KEYS });
    const rows = () => service.stores.database.sql('SELECT session_id FROM sign_outs');
    beforeEach(() => service.stores.database.sql('DELETE FROM sign_outs'));

    test('ends that session on every instance, and no other session of its key', () =>
      serving({ ...service.stores.env, API_KEYS }, async (_api, other) => {
        const [leaving, staying] = await Promise.all(
          [1, 2].map(async () => ({ cookie: (await signIn(service.url, { key: KEY })).cookie })),
        );
        const statuses = (headers) =>
          Promise.all(
            [service, other].map(async ({ url }) => (await visit(url, '/console', headers)).status),
          );
        expect(await statuses(leaving)).toEqual([200, 200]);

        for (const answer of await Promise.all([1, 2, 3].map(() => signOut(other.url, leaving)))) {
          expect(answer).toMatchObject({
            status: 303,
            headers: { 'set-cookie': [expect.stringContaining('ordertrail_console=; Max-Age=0')] },
          });
        }
        expect(await statuses(leaving)).toEqual([401, 401]);
        expect(await statuses({ cookie: leaving.cookie.replace('desk', '%64esk') })).toEqual([
          401, 401,
        ]);
        expect(await statuses(staying)).toEqual([200, 200]);
        expect(await rows()).toHaveLength(1);
      }));

    test('stores nothing for a cookie that is not a session', async () => {
      const { cookie } = await signIn(service.url, { key: KEY });
      for (const headers of [{}, { cookie: cookie.replace(/\d\./, '.') }, { cookie: 'a=b' }])
        expect((await signOut(service.url, headers)).status).toBe(303);
      expect(await rows()).toEqual([]);
    });

    test('keeps few rows for each caller, and no session comes back to life', async () => {
      const kept = 3;
      const signOuts = new SqlSignOuts(service.app.get(Database), kept);
      const { below, pick } = randomFrom(27);
      const sessions = Array.from({ length: 20 }, (_, n) => ({
        caller: pick(['desk', 'user:Désirée']),
        id: String(n),
        expiresAt: new Date(Date.now() + HOUR + n * 1000).toISOString(),
      }));
      const ended = new Set<(typeof sessions)[number]>();
      for (let step = 0; step < 14; step++) {
        const next = sessions[step + below(6)];
        await signOuts.add(next);
        ended.add(next);
        const expected = sessions.map((session, n) => {
          const later = sessions.slice(n).filter((s) => s.caller === session.caller);
          return ended.has(session) || later.filter((s) => ended.has(s)).length >= kept;
        });
        expect(await Promise.all(sessions.map((s) => signOuts.has(s)))).toEqual(expected);
        expect((await rows()).length).toBeLessThanOrEqual(2 * kept);
      }
      expect(ended.size).toBeGreaterThan(2 * kept);
    });

    test("ends all of a caller's sessions up to the latest refusal, in one row", async () => {
      const signOuts = new SqlSignOuts(service.app.get(Database));
      const now = Date.now();
      const inHours = (hours) => new Date(now + hours * HOUR).toISOString();
      for (const hours of [2, 4, 3, 4]) await signOuts.addAll('ada', inHours(hours));
      const isEnded = (caller, hours) =>
        signOuts.has({ caller, id: '1', expiresAt: inHours(hours) });
      expect(await Promise.all([1, 4, 5].map((hours) => isEnded('ada', hours)))).toEqual([
        true,
        true,
        false,
      ]);
      expect([await isEnded('eve', 1), (await rows()).length]).toEqual([false, 1]);
    });

    test("keeps each person's latest ten forms, at any size, until they expire", async () => {
      const forms = service.app.get(SealedForms);
      const add = (owner, id, hours, sealed = 'sealed') => {
        const expiresAt = new Date(Date.now() + hours * HOUR).toISOString();
        return forms.add({ owner, id, sealed, expiresAt });
      };
      await add('eve', 'large', 1, 'x'.repeat(1_400_000));
      await add('eve', 'expired', -1);
      expect(await forms.find('expired', 'eve')).toBeUndefined();
      for (let n = 1; n <= 12; n++) await add('ada', String(n), n);
      const found = await Promise.all(['2', '3', 'large'].map((id) => forms.find(id, 'ada')));
      expect(found.map(Boolean)).toEqual([false, true, false]);
      expect((await forms.find('large', 'eve')).sealed).toHaveLength(1_400_000);
      expect(await service.stores.database.sql('SELECT id FROM kept_forms')).toHaveLength(11);
    });

    test('drops the rows of sessions that expired a day ago', async () => {
      const signOuts = new SqlSignOuts(service.app.get(Database));
      for (const hours of [-25, -23, 1]) {
        const expiresAt = new Date(Date.now() + hours * HOUR).toISOString();
        await signOuts.add({ caller: `caller${hours}`, id: String(hours), expiresAt });
      }
      expect((await rows()).map((row) => row.session_id).sort()).toEqual(['-23', '1']);
    });
  });
}
