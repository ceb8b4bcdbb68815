import { setTimeout as sleep } from 'node:timers/promises';
import { follow } from './changes';
import { eventually } from './eventually';
import { metric, newSecret, startReceiver } from './receiver';

/** For the crash test: a reader of the feed that asks any instance, and a flaky receiver. */
export async function startListeners(random) {
  const [read, unexpected, delivered] = [[], [], []];
  let [cursor, isFlaky, reader] = ['', true, undefined];

  const receiver = await startReceiver();
  receiver.answer = (response, { change }) => {
    const luck = isFlaky ? random.below(40) : undefined;
    if (luck === 0) return response.writeHead(500).end();
    if (luck === 1) return response.destroy();
    delivered.push(change);
    setTimeout(() => response.end(), luck === 2 ? 300 : 0);
  };

  async function readFrom(instances) {
    while (isFlaky) {
      const { api } = random.pick(instances);
      const answer = await api.get(`/changes?wait=1&limit=20&cursor=${cursor}`).catch(() => {});
      if (answer?.status === 200) {
        read.push(...answer.body.data);
        cursor = answer.body.nextCursor;
      } else {
        if (answer && answer.body.code !== 'store_unavailable') unexpected.push(answer.body);
        await sleep(25);
      }
    }
  }

  return {
    env: { WEBHOOK_FLAKY_URL: receiver.url, WEBHOOK_FLAKY_SECRET: newSecret() },
    follow: (instances) => void (reader = readFrom(instances)),
    /** Once the writers have stopped. */
    async finish(api) {
      isFlaky = false;
      await reader;
      read.push(...(await eventually(() => follow(api, cursor))).changes);
      await eventually(
        async () => expect(await metric(api, 'lag_changes', 'flaky')).toBe(0),
        120_000,
      );
      return { read, unexpected, delivered, arrived: receiver.calls.map(({ change }) => change) };
    },
    async stop() {
      isFlaky = false;
      await Promise.all([reader, receiver.stop()]);
    },
  };
}
