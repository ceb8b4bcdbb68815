import type { EntityManager } from 'typeorm';
import type { Backlog } from '../../kernel/store-health';
import type { Database } from '../database/database';
import { IntentEntity } from '../sync/intent.entity';
import { OutboxEntity } from '../sync/outbox.entity';

/** The events that are on their way between the rows and an outside event store. */
export function readBacklog(database: Database): Promise<Backlog> {
  return database.scan(async (manager) => {
    const [blocked, ...queues] = await Promise.all([
      manager
        .createQueryBuilder(OutboxEntity, 't')
        .select('COUNT(DISTINCT t.stream)', 'streams')
        .where({ isBlocked: true })
        .getRawOne<{ streams: number | string }>(),
      measure(manager, OutboxEntity),
      measure(manager, IntentEntity),
    ]);
    const oldest = Math.min(...queues.map(({ since }) => since));
    return {
      events: queues.reduce((sum, { events }) => sum + events, 0),
      oldestAgeSeconds: oldest === Infinity ? null : Math.max(0, (Date.now() - oldest) / 1000),
      blockedStreams: Number(blocked?.streams),
    };
  });
}

async function measure(
  manager: EntityManager,
  queue: typeof OutboxEntity | typeof IntentEntity,
): Promise<{ events: number; since: number }> {
  const totals = await manager
    .createQueryBuilder(queue, 't')
    .select('SUM(t.eventCount)', 'events')
    .addSelect('MIN(t.createdAt)', 'since')
    .getRawOne<{ events: number | string | null; since: Date | string | null }>();
  return {
    events: Number(totals?.events),
    since: totals?.since ? new Date(totals.since).getTime() : Infinity,
  };
}
