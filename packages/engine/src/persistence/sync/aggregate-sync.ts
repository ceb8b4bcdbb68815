import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import type { Subscriptions } from '../delivery/subscriptions';
import type { EventStore } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import { AggregateStreams } from '../mapping/aggregate-streams';
import type { AggregateType } from '../mapping/aggregate-type';
import type { Registered } from '../mapping/aggregates';
import { AppendIntents } from './append-intents';
import { EmptinessCheck } from './emptiness-check';
import { Outbox } from './outbox';
import { Projector } from './projector';
import { Reconciler, type Side } from './reconciler';
import { Relay } from './relay';

export interface SyncOptions {
  readonly storeId: () => string;
  readonly truth: () => Side;
  /** While streams are being filled beside traffic, one that is behind its rows is no fault. */
  readonly isFilling: () => boolean;
  /** Whether another process is running on the database. */
  readonly isShared: () => Promise<boolean>;
  readonly idempotencyHours: number;
  readonly subscriptions: Subscriptions;
  /** Fails unless this database may write to the event store. */
  readonly requireTenancy: () => Promise<void>;
  readonly onError: (error: unknown) => void;
}

/** An aggregate's rows, its streams in one event store, and what keeps the two in step. */
export class AggregateSync<A extends Aggregate = Aggregate> {
  readonly type: AggregateType<A>;
  readonly rows: AggregateRows<MementoOf<A>>;
  readonly streams: AggregateStreams<A>;
  readonly outbox: Outbox;
  readonly relay: Relay<A>;
  readonly reconciler: Reconciler<A>;
  readonly projector: Projector<A>;
  readonly emptiness: EmptinessCheck<A>;
  readonly intents: AppendIntents<A>;
  readonly subscriptions: Subscriptions;
  readonly isShared: SyncOptions['isShared'];

  constructor({ type, rows }: Registered<A>, store: EventStore, options: SyncOptions) {
    const { storeId, truth, idempotencyHours, requireTenancy, onError } = options;
    this.type = type;
    this.rows = rows;
    this.subscriptions = options.subscriptions;
    this.isShared = options.isShared;
    this.streams = new AggregateStreams(type, store);
    this.outbox = new Outbox(rows.database);
    const fill = async (id: string): Promise<boolean> =>
      options.isFilling() && (await this.reconciler.align(id, ['stream'])).winner !== 'operator';
    this.relay = new Relay(this.streams, this.outbox, { requireTenancy, fill, onError });
    this.reconciler = new Reconciler(
      rows,
      this.streams,
      truth,
      idempotencyHours,
      this.subscriptions,
    );
    this.projector = new Projector(this.streams, rows, this.reconciler, storeId);
    this.emptiness = new EmptinessCheck(this.streams, rows, storeId);
    this.intents = new AppendIntents(
      this.streams,
      rows,
      this.reconciler,
      this.emptiness,
      requireTenancy,
    );
  }
}
