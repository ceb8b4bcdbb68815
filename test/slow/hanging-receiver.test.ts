import { orderType } from '../../src/infrastructure/orders/order-type';
import { repositoryToken } from '../../packages/engine/src/persistence/repositories/repository.provider';
import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { inFullMatrix } from '../support/matrix';
import { newSecret, startReceiver } from '../support/receiver';
import { newOrder, NOBODY } from '../support/storage';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

let receiver;
beforeEach(async () => (receiver = await startReceiver()));
afterEach(() => receiver.stop());

/** `answer` gets the requests of the orders that `queue` makes. Any other is accepted. */
async function withReceiver(answer, work) {
  const seen = { open: 0, most: 0, ended: 0 };
  receiver.answer = (response, { change }) => {
    if (!change.trackingNumber.startsWith('QUEUED')) return response.end();
    seen.most = Math.max(seen.most, ++seen.open);
    response.on('close', () => (seen.open--, seen.ended++));
    answer(response);
  };
  const hook = { WEBHOOK_A_URL: receiver.url, WEBHOOK_A_SECRET: newSecret() };
  const env = { ...(await fresh('sqlite')).env, ...hook, STORE_TIMEOUT_MS: '60000' };
  await serving(env, async (api, { app }) => {
    const save = (_, n) =>
      app
        .get(repositoryToken(orderType))()
        .save(newOrder({ trackingNumber: `QUEUED-${n}` }), NOBODY);
    await work({
      seen,
      queue: (length) => Promise.all(Array.from({ length }, save)),
      async deliverHealthy() {
        const { id } = await api.order();
        await eventually(() =>
          expect(receiver.calls.some(({ change }) => change.orderId === id)).toBe(true),
        );
      },
    });
  });
}

inFullMatrix(
  'a healthy order passes 1,000 that hang before any times out, and passes their retries',
  () =>
    withReceiver(
      () => {},
      async ({ seen, queue, deliverHealthy }) => {
        await queue(1000);
        await deliverHealthy();
        await eventually(() => expect(seen.most).toBe(1000));
        expect(seen.ended).toBe(0);

        await eventually(() => expect(receiver.calls.length).toBeGreaterThan(1400), 60_000);
        await deliverHealthy();
        expect(seen.ended).toBeLessThanOrEqual(1000);
      },
    ),
);

inFullMatrix('no more than 1,024 requests are ever open', () =>
  withReceiver(
    () => {},
    async ({ seen, queue }) => {
      await queue(1500);
      await eventually(() => expect(seen.ended).toBeGreaterThan(0));
      expect(seen.most).toBe(1024);
    },
  ),
);

test('a receiver that is busy, and answers in turn, gets no more than 32 at once', () => {
  let turn = Promise.resolve();
  const inTurn = (response) =>
    (turn = turn.then(() => new Promise((done) => setTimeout(() => response.end(done), 50))));
  return withReceiver(inTurn, async ({ seen, queue }) => {
    await queue(100);
    await eventually(() => expect(seen.ended).toBe(100));
    expect(seen.most).toBe(32);
  });
});
