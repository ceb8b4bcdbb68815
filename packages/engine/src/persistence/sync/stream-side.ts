import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate } from '../../kernel/aggregate-store';
import { WriteConflict } from '../../kernel/errors';
import {
  type EventHeader,
  NO_STREAM,
  type Pieces,
  type RecordedEvent,
  sizeOf,
  type StoredEvent,
} from '../event-store/event-store';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { Replay } from '../mapping/replay';
import type { Outbox } from './outbox';
import { type Landmarks, Outline } from './outline';
import { notCoveredBy } from './relay';

/** A stream's first piece, and so much more, is kept at hand. A longer one is read again. */
const KEPT_BYTES = 512 * 1024;

/** One aggregate's stream, and the outbox's events for it, summed up piece by piece. */
export class StreamSide<A extends Aggregate> {
  /** The stream's last event. */
  head: RecordedEvent | undefined;
  length = 0;
  /** Events in the outbox that go on from the stream's end. */
  onTheirWay: readonly EventHeader[] = [];
  /** The first event in the outbox that the stream lacks, if they do not go on from its end. */
  misfit: EventHeader | undefined;
  erasedAt: string | undefined;
  readonly replay: Replay<A>;
  readonly outline: Outline;
  #kept: (readonly RecordedEvent[])[] | undefined = [];

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly outbox: Outbox,
    private readonly id: string,
    private readonly landmarks: Landmarks,
  ) {
    this.replay = new Replay(streams, id);
    this.outline = new Outline(landmarks, (event) => streams.codec.isImport(event));
  }

  async read(): Promise<this> {
    let bytes = 0;
    for await (const events of this.streams.pieces(this.id)) {
      if (this.head && this.#kept) bytes += sizeOf(events);
      if (bytes > KEPT_BYTES) this.#kept = undefined;
      this.#kept?.push(events);
      this.head = events.at(-1);
      this.length += events.length;
      this.#add(events);
    }
    this.streams.bytesHandled += bytes;

    const lacking = notCoveredBy(this.outline.events, this.landmarks.pending, this.streams);
    if (lacking.length === 0) return this;
    const end = this.head?.version ?? NEW_VERSION;
    if (lacking.every(({ version }, index) => version === end + 1 + index))
      this.onTheirWay = lacking;
    else this.misfit = lacking[0];
    for await (const events of this.undelivered()) {
      this.streams.bytesHandled += sizeOf(events);
      this.#add(events);
    }
    return this;
  }

  /** Once more, the events that were read: the stream's, and then those on their way. */
  async *events(): Pieces<StoredEvent> {
    for await (const events of this.#kept ?? this.streams.pieces(this.id)) {
      const end = events.findIndex(({ id }) => id === this.head?.id);
      yield end < 0 ? events : events.slice(0, end + 1);
      if (end >= 0) break;
    }
    yield* this.undelivered();
  }

  /** The events on their way. A relay may be moving them to the stream meanwhile. */
  async *undelivered(): Pieces<StoredEvent> {
    const { streams, id, onTheirWay } = this;
    let given = 0;
    const isNext = (event: StoredEvent): boolean =>
      event.id === onTheirWay[given]?.id && ++given > 0;
    while (given < onTheirWay.length) {
      const before = given;
      for await (const { events } of this.outbox.pieces(streams.nameOf(id))) {
        const next = events.filter(isNext);
        if (next.length > 0) yield next;
        if (given === onTheirWay.length) return;
      }
      for await (const events of streams.pieces(id, (this.head?.revision ?? NO_STREAM) + 1)) {
        const next = events.filter(isNext);
        if (next.length > 0) yield next;
      }
      if (given === before) throw new WriteConflict(`${streams.nameOf(id)} has been repaired.`);
    }
  }

  #add(events: readonly StoredEvent[]): void {
    this.replay.add(events);
    this.outline.add(events);
    this.erasedAt ??= this.streams.codec.erasedAt(events);
  }
}
