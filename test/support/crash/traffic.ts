import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../eventually';

/** The way by which all writes go, so that a fault can be aimed at them, and they can be held. */
export function trafficTo(fleet, random, { restMs, retryMs }) {
  const resting = new Set();
  const sentAt = [];
  let [held, giveUpAt] = [undefined, Infinity];

  const wake = (count) => [...resting].slice(0, count).forEach((rise) => rise());

  const traffic = {
    inFlight: 0,
    answered: 0,
    failed: 0,
    get isOpen() {
      return giveUpAt === Infinity;
    },
    sentSince: (time) => sentAt.length - 1 - sentAt.findLastIndex((at) => at < time),

    /** Gives nothing if the outcome is unknown. */
    async post(path, body, key = undefined) {
      await held;
      traffic.inFlight++;
      sentAt.push(Date.now());
      const { api } = random.pick(fleet.instances);
      const answer = await api
        .post(path, body, key ? { 'idempotency-key': key } : {})
        .catch(() => undefined);
      traffic.inFlight--;
      const isKnown = answer && answer.body.code !== 'store_unavailable';
      traffic[isKnown ? 'answered' : 'failed']++;
      return isKnown ? answer : undefined;
    },

    /** Repeats a request with its key until the outcome is known. */
    async insist(path, body, key) {
      for (; Date.now() < giveUpAt; await traffic.rest(retryMs)) {
        const answer = await traffic.post(path, body, key);
        if (answer) return answer;
      }
      throw new Error(`${path} was never answered for ${key}.`);
    },

    rest: (ms = traffic.isOpen ? random.below(restMs) : 0) =>
      new Promise((resolve) => {
        const rise = () => (resting.delete(rise), clearTimeout(timer), resolve());
        const timer = setTimeout(rise, ms);
        resting.add(rise);
      }),

    /** Sets that many writes going, and returns at some point of their way. */
    async rush(count) {
      wake(count);
      await sleep(random.below(12));
    },

    /** Waits until that many more writes are answered. The limit is there to end a hang. */
    async flows(count) {
      const [enough, limit] = [traffic.answered + count, Date.now() + 120_000];
      for (; traffic.answered < enough; await sleep(10)) {
        fleet.expectAlive();
        if (Date.now() > limit) throw new Error('The service does not take writes again.');
        if (traffic.inFlight === 0) wake(1);
      }
    },

    /** Lets the writes under way end, and begins none until the function that it gives is called. */
    async hold() {
      let release;
      held = new Promise((resolve) => (release = resolve));
      await eventually(() => expect(traffic.inFlight).toBe(0)).catch((error) => {
        release();
        throw error;
      });
      return release;
    },

    /** Writers begin nothing new, and have this long to finish. */
    close(limitMs) {
      giveUpAt = Date.now() + limitMs;
      wake(Infinity);
    },
  };
  return traffic;
}
