import fc from 'fast-check';
import { randomUUID } from 'node:crypto';
import { WebhookQueue } from '../../src/infrastructure/webhooks/webhook-queue';
import { useDatabases } from '../support/databases';
import { databaseLayouts, useFreshStores } from '../support/stores';

const open = useDatabases();
const fresh = useFreshStores();
const ORDERS = [randomUUID(), randomUUID(), randomUUID()];
const DAY_MS = 86_400_000;

async function queueOn(database, name) {
  const queue = new WebhookQueue(database, name);
  await queue.create({ position: 0, mark: randomUUID() });
  const advance = async ({ entries, attempts }) => {
    const added = entries.map(({ entry, position }) => queue.deliveryOf(entry, position));
    await queue.advance(await queue.state(), { added, attempts });
  };
  return { queue, advance };
}

const item = (position, orderId) => ({ position, entry: { id: randomUUID(), orderId } });
const attempt = (delivery, outcome) => ({
  delivery,
  failure: outcome === 'accepted' ? undefined : { reason: 'HTTP 500' },
  // So that a retry is due at once, or else patience has run out.
  endedAt: Date.now() + (outcome === 'given up' ? 4 : -1) * DAY_MS,
});

for (const engine of databaseLayouts()) {
  test(`of each order, just the first that is not given up on is due: ${engine}`, async () => {
    const database = await open((await fresh(engine)).database.url);
    const step = fc.record({
      news: fc.array(fc.constantFrom(...ORDERS), { maxLength: 4 }),
      outcomes: fc.array(fc.constantFrom('accepted', 'refused', 'given up'), { maxLength: 3 }),
      // An operator does this while the attempts are under way.
      resend: fc.constantFrom('nothing', 'nothing', 'failed', 'all'),
    });
    let runs = 0;
    const holds = fc.asyncProperty(fc.array(step, { minLength: 8 }), async (steps) => {
      const { queue, advance } = await queueOn(database, `run${runs++}`);
      const feed = [];
      const model = new Map();
      let due = [];
      for (const { news, outcomes, resend } of steps) {
        if (resend === 'failed') await queue.retryFailed();
        if (resend === 'all') await advance({ entries: feed });
        for (const { position } of resend === 'nothing' ? [] : feed)
          if (resend === 'all' || model.has(position)) model.set(position, 'queued');

        const entries = news.map((orderId, n) => item(feed.length + 1 + n, orderId));
        const attempts = due.slice(0, outcomes.length).map((d, n) => attempt(d, outcomes[n]));
        await advance({ entries, attempts });
        feed.push(...entries);
        for (const { position } of entries) model.set(position, 'queued');
        for (const [n, { delivery }] of attempts.entries()) {
          if (outcomes[n] === 'accepted') model.delete(delivery.position);
          if (outcomes[n] === 'given up') model.set(delivery.position, 'given up');
        }

        const { ready, behind } = await queue.due(99);
        due = ready;
        expect(behind).toEqual([]);
        const queued = feed.filter(({ position }) => model.get(position) === 'queued');
        const firsts = ORDERS.flatMap(
          (id) => queued.find(({ entry }) => entry.orderId === id)?.position ?? [],
        );
        expect(new Set(due.map(({ position }) => position))).toEqual(new Set(firsts));
      }
    });
    await fc.assert(holds, { seed: 7, numRuns: 15 });
  });

  test(`a step reads as few rows behind a long backlog as behind none: ${engine}`, async () => {
    const database = await open((await fresh(engine)).database.url);
    const query = jest.spyOn(database.engine, 'query');
    async function rowsReadBehind(backlog) {
      const { queue, advance } = await queueOn(database, `behind${backlog}`);
      await advance({ entries: Array.from({ length: backlog }, (_, n) => item(n + 1, ORDERS[0])) });
      query.mockClear();
      for (const [n, outcome] of ['refused', 'accepted', 'given up'].entries()) {
        const attempts = [attempt((await queue.due(9)).ready[0], outcome)];
        await advance({ attempts, entries: [item(backlog + 1 + n, ORDERS[0])] });
      }
      const results = await Promise.all(query.mock.results.map(({ value }) => value));
      return results.flatMap(({ rows }) => rows).length;
    }
    expect(await rowsReadBehind(500)).toBe(await rowsReadBehind(3));
  });
}
