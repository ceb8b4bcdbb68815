import type { Aggregate, AggregateType, MementoOf } from '../mapping/aggregate-type';
import { Outbox } from '../sync/outbox';
import { Relay } from '../sync/relay';
import { AggregateStreams } from '../mapping/aggregate-streams';
import { AppendIntents } from '../sync/append-intents';
import type { EventStore } from '../event-store/event-store';
import { Projector } from '../sync/projector';
import type { AggregateRows } from '../mapping/aggregate-rows';

/** One kind of aggregate, and how it is mapped to rows. */
export interface Storable<A extends Aggregate> {
  readonly type: AggregateType<A>;
  readonly rows: AggregateRows<MementoOf<A>>;
}

export interface IdentifiedStore {
  readonly id: string;
  readonly store: EventStore;
}

/** An aggregate's rows, its streams in one event store, and what carries changes between them. */
export class BothSides<A extends Aggregate> {
  readonly rows: AggregateRows<MementoOf<A>>;
  readonly streams: AggregateStreams<A>;
  readonly outbox: Outbox;
  readonly relay: Relay<A>;
  readonly projector: Projector<A>;
  readonly intents: AppendIntents<A>;

  constructor(
    { type, rows }: Storable<A>,
    { id, store }: IdentifiedStore,
    onError: (error: unknown) => void,
  ) {
    this.rows = rows;
    this.streams = new AggregateStreams(type, store);
    this.outbox = new Outbox(rows.database);
    this.relay = new Relay(this.streams, this.outbox, onError);
    this.projector = new Projector(this.streams, rows, id);
    this.intents = new AppendIntents(this.streams, rows, this.projector);
  }
}
