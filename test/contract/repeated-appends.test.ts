import { MUG } from '../support/client';
import { describeOnServer, LAYOUT } from '../support/event-store-db';
import { serving } from '../support/in-process';
import { range } from '../support/stored-events';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

async function onTwoInstances(mode, work) {
  const env = { ...(await fresh(LAYOUT)).env, PERSISTENCE: mode };
  await serving(env, (one) => serving(env, (other) => work([one, other])));
}

// Both send the same events to the server, which drops the second copy with no answer.
describeOnServer('two instances that append the same events', () => {
  test('events: one idempotency key, sent to both at once, gives one change and a replay', () =>
    onTwoInstances('events', async (apis) => {
      const atOnce = async (path, body, key) => {
        const answers = await Promise.all(
          [...apis, ...apis].map((api) => api.post(path, body, { 'idempotency-key': key })),
        );
        expect(answers).toMatchObject(Array(4).fill({ status: 201, body: answers[0].body }));
        expect(answers.filter(({ headers }) => !headers['idempotent-replayed'])).toHaveLength(1);
        return answers[0].body;
      };
      for (const round of range(8)) {
        const { id, version } = await atOnce('/orders', {}, `create-${round}`);
        expect((await atOnce(`/orders/${id}/items`, MUG, `add-${round}`)).version).toBe(
          version + 1,
        );
      }
      expect(await apis[0].all('/orders')).toHaveLength(8);
    }));

  test('dual: both give the history straight after a write', () =>
    onTwoInstances('dual', async (apis) => {
      for (const round of range(20)) {
        const { id, version } = await apis[round % 2].order();
        const histories = await Promise.all(apis.map((api) => api.all(`/orders/${id}/events`)));
        expect(histories.map(({ length }) => length)).toEqual([version + 1, version + 1]);
      }
    }));
});
