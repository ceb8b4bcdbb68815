import { Database } from '../../packages/engine/src/persistence/database/database';
import { Runtime } from '../../packages/engine/src/persistence/runtime';
import { follow } from '../support/changes';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { databaseLayouts, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
afterEach(() => jest.restoreAllMocks());

const hoursAgo = (hours) => new Date(Date.now() - hours * 3600_000).toISOString();

for (const layout of databaseLayouts()) {
  describe(`the service's own tables on ${layout}`, () => {
    test('lose keys and changes at the ages that are set, and no younger ones', async () => {
      const { env, database } = await fresh(layout);
      const settings = { ...env, IDEMPOTENCY_KEY_HOURS: '30', CHANGE_DAYS: '2' };
      const create = (api, key) => api.post('/orders', {}, { 'idempotency-key': key });
      const [old, young] = await serving(settings, async (api) => {
        const answers = [await create(api, 'old'), await create(api, 'young')];
        await follow(api);
        return answers.map(({ body }) => body.id);
      });
      for (const statement of [
        `UPDATE idempotency_keys SET created_at = '${hoursAgo(29)}'`,
        `UPDATE idempotency_keys SET created_at = '${hoursAgo(31)}' WHERE aggregate_id = '${old}'`,
        `UPDATE changes SET added_at = '${hoursAgo(47)}'`,
        `UPDATE changes SET added_at = '${hoursAgo(49)}' WHERE position = 1`,
      ]) {
        await database.sql(statement);
      }

      await serving(settings, async (api) => {
        await eventually(async () => {
          for (const table of ['idempotency_keys', 'changes'])
            expect(await database.sql(`SELECT * FROM ${table}`)).toHaveLength(1);
        });
        expect((await follow(api)).changes).toMatchObject([{ orderId: young }]);
        expect((await create(api, 'young')).headers['idempotent-replayed']).toBe('true');
      });
    });

    test('lose the row of an instance that has long been silent', async () => {
      const { env } = await fresh(layout);
      await serving(env, async (_api, { app }) => {
        const membership = app.get(Runtime).membership;
        const { registry, liveness } = membership;
        const dead = { ...membership.instance(), id: crypto.randomUUID() };
        await app.get(Database).commit('test', [registry.registration(dead)]);
        const ids = async () => (await registry.all()).map(({ id }) => id);
        expect(await ids()).toContain(dead.id);

        // The watcher counts silence by itself, so no clock can be set forward.
        const look = liveness.look.bind(liveness);
        jest
          .spyOn(liveness, 'look')
          .mockImplementation(async () =>
            (await look()).map((seen) =>
              seen.id === dead.id ? { ...seen, silentMs: 3_600_001 } : seen,
            ),
          );
        await eventually(async () => expect(await ids()).toEqual([membership.id]));
      });
    });
  });
}
