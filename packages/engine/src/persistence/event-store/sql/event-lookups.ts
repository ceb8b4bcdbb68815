import type { Lookup } from '../../database/batching/batched-lookup';
import type { JoinParts } from '../../database/batching/lookup-statement';
import { capped, FIRST_WINDOW, inWindow, type Window } from '../../database/batching/pieces';
import type { Database } from '../../database/database';
import type { RecordedEvent } from '../event-store';
import { EventEntity } from './event.entity';
import { SnapshotEntity } from './snapshot.entity';

type Stream = { stream: string };

/** Added to the revision of a scrubbed stream's snapshot, which marks it as scrubbed. */
export const SEALED = 2 ** 30;

export interface EventLookups {
  readonly window: Lookup<Stream & Window, RecordedEvent>;
  readonly last: Lookup<Stream, RecordedEvent>;
  readonly snapshot: Lookup<Stream, Stream & { revision: number }>;
  /** The first window from the snapshot on, which comes with the event that it was taken at. */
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
  const taken = `(s.revision % ${SEALED})`;
  const low = `COALESCE(${taken}, 0)`;

  return {
    window: database.lookup({
      ...EVENTS,
      keys: { stream: 'stream', low: 'revision', span: 'revision', cap: 'revision' },
      joins: (parts) => `${events(parts)} AND ${inWindow(parts, EventEntity, 'revision')}`,
      instead: { data: capped(dialect, 't.data') },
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
           AND ${taken} <= ${lastRevision(parts)}
         ${events(parts)}
           AND ${inWindow(parts, EventEntity, 'revision', { low, first: low, span: `${FIRST_WINDOW.span}` })}`,
      instead: { data: capped(dialect, 't.data', `${FIRST_WINDOW.cap}`) },
      extras: { snapshot: dialect.longText(`CASE WHEN t.revision = ${taken} THEN s.body END`) },
    }),
  };
}
