import { outline } from './answers';
import { backUp } from './backups';
import { MUG } from './client';
import { serving, start } from './in-process';

/** Stores with one pending order at version 2, and short ways to say what an operator does next. */
export async function withOneOrder(fresh, layout, mode) {
  const stores = await fresh(layout);
  const env = { ...stores.env, PERSISTENCE: mode, STARTUP_TIMEOUT_SECONDS: '2' };
  const { id } = await serving(env, (api) => api.order());
  const path = `/orders/${id}`;
  const run = (settings, work) => serving({ ...env, ...settings }, work);
  return {
    ...{ ...stores, env, id, path, run },
    backUp: () => backUp(stores.database, fresh),
    refusal: (settings = {}) =>
      start({ ...env, ...settings }).then(
        (service) => service.stop().then(() => 'It started.'),
        (error) => error.message,
      ),
    /** Adds an item for each SKU, with the SKU as its idempotency key. */
    add: (settings, ...skus) =>
      run(settings, async (api) => {
        const answers = [];
        for (const sku of skus) {
          answers.push(
            await api.post(`${path}/items`, { ...MUG, sku }, { 'idempotency-key': sku }),
          );
        }
        return answers.map(({ status, headers }) =>
          headers['idempotent-replayed'] ? 'replay' : status,
        );
      }),
    skus: (settings = {}) =>
      run(settings, async (api) =>
        (await api.must('GET', path)).items.flatMap(({ sku }) => sku ?? []),
      ),
    history: (settings = {}) =>
      run(settings, async (api) => outline(await api.all(`${path}/events`))),
  };
}
