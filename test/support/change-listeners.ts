import { setTimeout as sleep } from 'node:timers/promises';
import { follow } from './changes';
import { eventually } from './eventually';
import { metric, newSecret, startReceiver } from './receiver';

const WAKING_MS = 10_000;
const IN_FLIGHT_MS = 2000;

/** For the crash test: a reader of the feed that asks any instance, and a flaky receiver. */
export async function startListeners(random, { restMs, retryMs }) {
  // Each reading begins at the feed's oldest entry, and ends at a 410.
  const readings = [[]];
  const [unexpected, delivered, wakings, rewinds] = [[], [], [], []];
  let [cursor, isFlaky, reader, restores] = ['', true, undefined, 0];

  const receiver = await startReceiver();
  receiver.answer = (response, { change }) => {
    const luck = isFlaky ? random.below(40) : undefined;
    if (luck === 0) return response.writeHead(500).end();
    if (luck === 1) return response.destroy();
    delivered.push(change);
    setTimeout(() => response.end(), luck === 2 ? 300 : 0);
  };

  async function readPage({ api }) {
    const query = `wait=1&limit=${random.pick([5, 20, 200])}&cursor=${cursor}`;
    const answer = await api.get(`/changes?${query}`).catch(() => {});
    if (answer?.status === 200) {
      readings.at(-1).push(...answer.body.data);
      cursor = answer.body.nextCursor;
    } else if (answer?.status === 410) {
      readings.push([]);
      cursor = '';
    } else if (answer && answer.body.code !== 'store_unavailable') {
      unexpected.push(answer.body);
    }
    return answer?.status === 200;
  }

  async function readFrom(instances) {
    while (isFlaky) {
      const isRead = await readPage(random.pick(instances));
      await sleep(isRead ? random.below(restMs) : retryMs);
    }
  }

  /** What came from each life of the database, less the repeats of an instance that has just woken. */
  function arrivals() {
    const lives = Array.from({ length: restores + 1 }, () => new Map());
    const firstAt = new Map();
    for (const [index, { url, change, at }] of receiver.calls.entries()) {
      const life = lives[Number(url.slice(1))];
      const isWaking = wakings.some((time) => at >= time && at < time + WAKING_MS);
      if (!firstAt.has(change.id)) firstAt.set(change.id, at);
      const isForgotten = rewinds.some(
        (time) => at >= time && firstAt.get(change.id) < time + IN_FLIGHT_MS,
      );
      if (!life.has(change.id)) life.set(change.id, change);
      else if (!isWaking && !isForgotten) life.set(index, change);
    }
    return lives.map((life) => [...life.values()]);
  }

  return {
    env: { WEBHOOK_FLAKY_URL: `${receiver.url}/0`, WEBHOOK_FLAKY_SECRET: newSecret() },
    /** Settings by which the deliveries from a restored database are told from the earlier ones. */
    afterRestore: () => ({ WEBHOOK_FLAKY_URL: `${receiver.url}/${++restores}` }),
    /** An instance that has lost the endpoint in a pause still sends what it had begun to. */
    expectLateRepeats: () => void wakings.push(Date.now()),
    /** The database has gone back under running instances, so any delivery so far may come again. */
    expectRepeatsOfAll: () => void rewinds.push(Date.now()),
    follow: (instances) => void (reader = readFrom(instances)),
    /** Once the writers have stopped. */
    async finish(api) {
      isFlaky = false;
      await reader;
      await eventually(async () => expect(await readPage({ api })).toBe(true));
      readings.at(-1).push(...(await eventually(() => follow(api, cursor))).changes);
      await eventually(
        async () => expect(await metric(api, 'lag_changes', 'flaky')).toBe(0),
        120_000,
      );
      return { readings, unexpected, delivered, arrivals: arrivals() };
    },
    async stop() {
      isFlaky = false;
      await Promise.all([reader, receiver.stop()]);
    },
  };
}
