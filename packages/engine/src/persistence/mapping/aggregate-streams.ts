import { isDeepStrictEqual } from 'node:util';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import { command } from '../config/vocabulary';
import {
  type EventStore,
  inAppends,
  type Pieces,
  type RecordedEvent,
  type SnapshotRead,
  type StoredEvent,
  streamName,
} from '../event-store/event-store';
import { type AggregateType, storedState } from './aggregate-type';
import { EventCodec } from './event-codec';
import { Replay } from './replay';
import { decodeSnapshot, encodeSnapshot } from './snapshot-codec';

/** A load that has to replay more events than this leaves a snapshot for the next. */
export const SNAPSHOT_INTERVAL = 20;

export interface Loaded<A> {
  readonly aggregate: A;
  /** The stream's last event. */
  readonly head: RecordedEvent;
  readonly replayed: number;
}

/** One kind of aggregate as streams in an event store. */
export class AggregateStreams<A extends Aggregate> {
  readonly codec: EventCodec<A>;
  /** About how much bulk work has had in hand so far. See `inBatches`. */
  bytesHandled = 0;

  constructor(
    readonly type: AggregateType<A>,
    readonly store: EventStore,
  ) {
    this.codec = new EventCodec(type);
  }

  nameOf(id: string): string {
    return streamName(this.type, id);
  }

  idOf(stream: string): string {
    return stream.slice(this.type.category.length + 1);
  }

  owns(stream: string): boolean {
    return stream.startsWith(this.nameOf(''));
  }

  head(id: string): Promise<RecordedEvent | undefined> {
    return this.store.last(this.nameOf(id));
  }

  pieces(id: string, fromRevision?: number, limit?: number, skip?: number): Pieces {
    return this.store.read(this.nameOf(id), fromRevision, limit, skip);
  }

  /** The first event that fits. */
  async find(
    id: string,
    fits: (event: RecordedEvent) => boolean,
    fromRevision?: number,
    limit?: number,
  ): Promise<RecordedEvent | undefined> {
    for await (const events of this.pieces(id, fromRevision, limit)) {
      const found = events.find(fits);
      if (found) return found;
    }
    return undefined;
  }

  async load(id: string): Promise<Loaded<A> | undefined> {
    const loaded = await this.#load(id, await this.store.readFromSnapshot(this.nameOf(id)));
    if (loaded !== 'misfit') return loaded;
    const whole = await this.#load(id, { snapshot: undefined, events: [], next: 0 });
    return whole === 'misfit' ? undefined : whole;
  }

  async saveSnapshot({
    aggregate: { id, memento },
    head,
  }: Omit<Loaded<A>, 'replayed'>): Promise<void> {
    const { snapshotVersion, erasure } = this.type;
    const erasedAt = erasedAtOf(memento.state);
    // No scrub may follow this one, so it must hold nothing personal.
    if (erasedAt && !isDeepStrictEqual(erasure?.erased(memento.state, erasedAt), memento.state))
      return;
    const stored = { ...memento, state: storedState(this.type, memento.state) };
    const snapshot = encodeSnapshot({ snapshotVersion, eventId: head.id, memento: stored });
    await this.store.saveSnapshot(this.nameOf(id), head.revision, snapshot, Boolean(erasedAt));
  }

  /** Blanks the events, if the aggregate is erased. */
  blank<Event extends StoredEvent>(
    id: string,
    events: readonly Event[],
    erasedAt: string | undefined,
  ): readonly Event[] {
    return erasedAt ? events.map((event) => this.codec.blank(id, event, erasedAt)) : events;
  }

  scrub(id: string, erasedAt: string): Promise<void> {
    return this.store.scrub(this.nameOf(id), (event) => this.codec.blank(id, event, erasedAt));
  }

  cut(id: string): UnreadableStream {
    return new UnreadableStream(
      `${this.nameOf(id)} has lost its beginning: it was deleted, or truncated by $tb, $maxAge or ` +
        `$maxCount. If its rows are left, ${command('resolve', { ids: [id], keep: 'rows' })} goes on from them.`,
    );
  }

  /** Appends events that are the truth elsewhere already, so that several appends will do. */
  async extend(id: string, revision: number, events: readonly StoredEvent[]): Promise<number> {
    for (const part of inAppends(events)) {
      revision = await this.store.append(this.nameOf(id), revision, part);
    }
    return revision;
  }

  /** A snapshot is only a cache, so one that a changed codec cannot read is passed over. */
  #decoded(stored: MementoOf<A> | undefined): MementoOf<A> | undefined {
    if (!stored || !this.type.toStored) return stored;
    const { data: state } = this.type.events[this.type.importEvent].safeParse(stored.state);
    return state && { ...stored, state };
  }

  /** A snapshot is a misfit unless it is whole, and was taken at the first of the events. */
  async #load(
    id: string,
    { snapshot, events, next }: SnapshotRead,
  ): Promise<Loaded<A> | 'misfit' | undefined> {
    let replay = snapshot === undefined ? new Replay(this, id) : undefined;
    let head: RecordedEvent | undefined;
    let replayed = 0;
    const add = (piece: readonly RecordedEvent[]): boolean => {
      head = piece.at(-1);
      if (!replay) {
        const wanted = { snapshotVersion: this.type.snapshotVersion, eventId: piece[0]!.id };
        const memento = this.#decoded(decodeSnapshot<MementoOf<A>>(snapshot!, wanted));
        if (!memento) return false;
        [replay, piece] = [new Replay(this, id, memento), piece.slice(1)];
      }
      replay.add(piece);
      replayed += piece.length;
      return true;
    };
    if (events.length > 0 && !add(events)) return 'misfit';
    if (next !== undefined)
      for await (const piece of this.pieces(id, next)) if (!add(piece)) return 'misfit';
    return replay ? head && { aggregate: replay.result(), head, replayed } : 'misfit';
  }
}
