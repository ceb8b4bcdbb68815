import type { History } from '../../application/ports/history';
import type { Receipts } from '../../application/ports/receipts';
import type { Repository } from '../../application/ports/repository';
import type { Mode } from '../config/settings';
import type { Aggregate, EventOf } from '../mapping/aggregate-type';
import type { Job } from '../instances/background';
import { BothSides, type IdentifiedStore, type Storable } from './both-sides';
import { DualWriteRepository } from '../repositories/dual-write-repository';
import { EmbeddedAppender } from '../sync/embedded-appender';
import { EventSourcedRepository } from '../repositories/event-sourced-repository';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import { StreamHistory } from '../repositories/stream-history';
import { SqlReceipts } from '../sync/receipts';
import { NoHistory } from '../repositories/no-history';
import { StateRepository } from '../repositories/state-repository';

export interface Persistence<A extends Aggregate> {
  readonly repository: Repository<A>;
  readonly history: History<EventOf<A>>;
  readonly receipts: Receipts;
  readonly jobs: readonly Job[];
}

export interface Arrangement {
  readonly mode: Mode;
  readonly eventStore: IdentifiedStore;
  /** Set if the event store is tables in the rows' own database. */
  readonly embedded: SqlEventStore | undefined;
  readonly onError: (error: unknown) => void;
}

/** The one place where the mode chooses a repository, for any kind of aggregate. */
export function persistenceFor<A extends Aggregate>(
  storable: Storable<A>,
  { mode, eventStore, embedded, onError }: Arrangement,
): Persistence<A> {
  const { type, rows } = storable;
  const state = new StateRepository(type, rows);
  const receipts = new SqlReceipts(rows.database);
  if (mode === 'state') return { repository: state, history: new NoHistory(), receipts, jobs: [] };

  const { streams, outbox, relay, projector, intents } = new BothSides(
    storable,
    eventStore,
    onError,
  );
  if (mode === 'dual') {
    return {
      repository: new DualWriteRepository(state, streams, outbox, relay, embedded),
      history: new StreamHistory(streams, (id) => relay.deliver(id)),
      receipts,
      jobs: [
        {
          everyMs: 500,
          run: (signal) => relay.sweep({ blockedToo: false, signal }),
          finish: () => relay.idle(),
        },
        { everyMs: 15_000, run: (signal) => relay.sweep({ signal }) },
      ],
    };
  }

  const history = new StreamHistory(streams);
  if (embedded) {
    const appender = new EmbeddedAppender(streams, rows, embedded);
    return {
      repository: new EventSourcedRepository(streams, rows, appender),
      history,
      receipts,
      jobs: [],
    };
  }
  return {
    repository: new EventSourcedRepository(streams, rows, intents),
    history,
    receipts: new SqlReceipts(rows.database, (firstEventId) => intents.settle(firstEventId)),
    jobs: [
      { everyMs: 700, run: () => intents.settleAbandoned() },
      { everyMs: 1000, run: () => projector.catchUp(onError) },
    ],
  };
}
