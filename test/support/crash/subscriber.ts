import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../eventually';
import { preloading } from '../processes';
import { temporaryFolder } from '../stores';

/** A subscriber in both instances. The commands do not have it, and queue for it all the same. */
export function subscriberFor(database) {
  const folder = temporaryFolder();
  const log = join(folder.path, 'changes.jsonl');
  writeFileSync(log, '');
  return {
    env: { ...preloading('subscriber.cjs'), SUBSCRIBER_LOG: log },
    remove: folder.remove,

    /** An event may come again, but none is missed, and none comes before an earlier one has. */
    async expectEveryEvent(orders, subscribedAt) {
      await eventually(
        async () =>
          expect(await database.sql('SELECT position FROM ordertrail_deliveries')).toEqual([]),
        60_000,
      );
      // An earlier release stored the first versions of the orders from before.
      const next = new Map(
        orders.filter(({ createdAt }) => createdAt > subscribedAt).map(({ id }) => [id, 0]),
      );
      expect(next.size).toBeGreaterThan(0);
      const gaps = [];
      for (const line of readFileSync(log, 'utf8').trimEnd().split('\n')) {
        const event = JSON.parse(line);
        const expected = next.get(event.aggregateId) ?? event.version;
        // An import stands for the events that a restored store has lost.
        if (event.version > expected && event.type !== 'OrderImported')
          gaps.push({ ...event, expected });
        next.set(event.aggregateId, Math.max(expected, event.version + 1));
      }
      const behind = orders.filter(
        ({ id, version }) => (next.get(id) ?? version + 1) !== version + 1,
      );
      expect({
        gaps,
        behind: behind.map(({ id, version }) => ({ id, version, next: next.get(id) })),
      }).toEqual({ gaps: [], behind: [] });
    },
  };
}
