import type { Lookup } from '../../database/batching/batched-lookup';
import type { JoinParts } from '../../database/batching/lookup-statement';
import type { Database } from '../../database/database';
import type { RecordedEvent } from '../event-store';
import { EventEntity } from './event.entity';
import { SnapshotEntity } from './snapshot.entity';

type Stream = { stream: string };

export interface EventLookups {
  readonly range: Lookup<Stream & { low: number; high: number }, RecordedEvent>;
  readonly last: Lookup<Stream, RecordedEvent>;
  readonly snapshot: Lookup<Stream, Stream & { revision: number }>;
  /** The snapshot comes with the event that it was taken at. */
  readonly fromSnapshot: Lookup<Stream, RecordedEvent & { snapshot: string | null }>;
}

const EVENTS = {
  entity: EventEntity,
  keys: { stream: 'stream' },
  only: [
    'id',
    'type',
    'schemaVersion',
    'version',
    'occurredAt',
    'data',
    'metadata',
    'revision',
  ] satisfies (keyof RecordedEvent)[],
};

/** The reads of a stream that requests make, each in one statement. */
export function eventLookups(database: Database): EventLookups {
  const { dialect } = database;
  const events = ({ table, key }: JoinParts): string =>
    `${dialect.join} ${table(EventEntity, 't')} ON ${dialect.equals('t.stream', key('stream'))}`;
  const lastRevision = ({ table, key }: JoinParts): string =>
    `(SELECT MAX(m.revision) FROM ${table(EventEntity, 'm')} WHERE m.stream = ${key('stream')})`;

  return {
    range: database.lookup({
      ...EVENTS,
      keys: { stream: 'stream', low: 'revision', high: 'revision' },
      joins: (parts) => `${events(parts)} AND t.revision BETWEEN k.low AND k.high`,
    }),
    last: database.lookup({
      ...EVENTS,
      joins: (parts) => `${events(parts)} AND t.revision = ${lastRevision(parts)}`,
    }),
    snapshot: database.lookupBy(SnapshotEntity, 'stream', ['stream', 'revision']),
    fromSnapshot: database.lookup({
      ...EVENTS,
      joins: (parts) =>
        `LEFT JOIN ${parts.table(SnapshotEntity, 's')}
           ON ${dialect.equals('s.stream', parts.key('stream'))}
           AND s.revision <= ${lastRevision(parts)}
         ${events(parts)} AND t.revision >= COALESCE(s.revision, 0)`,
      extras: { snapshot: dialect.longText('CASE WHEN t.revision = s.revision THEN s.body END') },
    }),
  };
}
