import { NEW_VERSION, UnreadableStream } from '../../kernel';
import { type Aggregate, type AggregateType, erasedAtOf, type MementoOf } from './aggregate-type';
import { EventCodec } from './event-codec';
import type { EventStore, RecordedEvent, StoredEvent } from '../event-store/event-store';
import { decodeSnapshot, encodeSnapshot } from './snapshot-codec';

/** A load that has to replay more events than this leaves a snapshot for the next. */
export const SNAPSHOT_INTERVAL = 20;

/** EventStoreDB takes 1 MiB in one append. */
const MAX_APPEND_BYTES = 900_000;

export interface Loaded<A> {
  readonly aggregate: A;
  /** The stream's last event. */
  readonly head: RecordedEvent;
  readonly replayed: number;
}

export function streamName({ category }: { readonly category: string }, id: string): string {
  return `${category}-${id}`;
}

/** One kind of aggregate as streams in an event store. */
export class AggregateStreams<A extends Aggregate> {
  readonly codec: EventCodec<A>;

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

  read(id: string, fromRevision?: number, limit?: number): Promise<readonly RecordedEvent[]> {
    return this.store.read(this.nameOf(id), fromRevision, limit);
  }

  async load(id: string): Promise<Loaded<A> | undefined> {
    const { snapshot, events } = await this.store.readFromSnapshot(this.nameOf(id));
    if (snapshot === undefined && !events[0]?.revision) return this.#loaded(id, events);
    const { snapshotVersion } = this.type;
    const memento = decodeSnapshot<MementoOf<A>>(snapshot ?? '', {
      snapshotVersion,
      eventId: events[0]?.id ?? '',
    });
    return memento ? this.#loaded(id, events, memento) : this.#loaded(id, await this.read(id));
  }

  async saveSnapshot({
    aggregate: { id, memento },
    head,
  }: Omit<Loaded<A>, 'replayed'>): Promise<void> {
    if (erasedAtOf(memento.state)) return;
    const { snapshotVersion } = this.type;
    const snapshot = encodeSnapshot({ snapshotVersion, eventId: head.id, memento });
    await this.store.saveSnapshot(this.nameOf(id), head.revision, snapshot);
  }

  /** Blanks the events, if the aggregate is known to be erased: by `erasedAt`, or by themselves. */
  blank<Event extends StoredEvent>(
    id: string,
    events: readonly Event[],
    erasedAt = this.codec.erasedAt(events),
  ): readonly Event[] {
    return erasedAt ? events.map((event) => this.codec.blank(id, event, erasedAt)) : events;
  }

  scrub(id: string, erasedAt: string): Promise<void> {
    return this.store.scrub(this.nameOf(id), (event) => this.codec.blank(id, event, erasedAt));
  }

  /** Where a replay can begin: at the last import, or else at version 0. -1 if both are lost. */
  beginningOf(events: readonly StoredEvent[]): number {
    return events.findLastIndex((event) => this.codec.follows(NEW_VERSION, event));
  }

  cut(id: string): UnreadableStream {
    return new UnreadableStream(
      `${this.nameOf(id)} has lost its beginning: it was deleted, or truncated by $tb, $maxAge or ` +
        `$maxCount. If its rows are left, \`ordertrail resolve --keep rows ${id}\` goes on from them.`,
    );
  }

  replay(id: string, all: readonly StoredEvent[], origin?: MementoOf<A>): A {
    const beginning = this.beginningOf(all);
    if (beginning < 0 && !origin) throw this.cut(id);
    const stored = beginning > 0 ? all.slice(beginning) : all;
    let version = origin?.version ?? NEW_VERSION;
    const events = stored.map((event) => {
      if (!this.codec.follows(version, event)) {
        const jump = `from version ${version} to ${event.version}`;
        throw new UnreadableStream(`${this.nameOf(id)} jumps ${jump}.`);
      }
      version = event.version;
      return this.codec.decode(id, event);
    });
    return origin ? this.type.fromMemento(origin, events) : this.type.fromEvents(id, events);
  }

  /** Appends events that are the truth elsewhere already, so that several appends will do. */
  async extend(id: string, revision: number, events: readonly StoredEvent[]): Promise<number> {
    for (const part of withinAppendLimit(events)) {
      revision = await this.store.append(this.nameOf(id), revision, part);
    }
    return revision;
  }

  #loaded(
    id: string,
    events: readonly RecordedEvent[],
    snapshot?: MementoOf<A>,
  ): Loaded<A> | undefined {
    const head = events.at(-1);
    if (!head) return undefined;
    const rest = snapshot ? events.slice(1) : events;
    return { aggregate: this.replay(id, rest, snapshot), head, replayed: rest.length };
  }
}

function* withinAppendLimit(events: readonly StoredEvent[]): Generator<readonly StoredEvent[]> {
  let part: StoredEvent[] = [];
  let bytes = 0;
  for (const event of events) {
    // EventStoreDB gets the request's id twice more, as the correlation and the causation.
    const ids = 2 * (event.metadata.requestId?.length ?? 0) + 64;
    const size = events.length === 1 ? 0 : Buffer.byteLength(JSON.stringify(event)) + ids;
    if (part.length > 0 && bytes + size > MAX_APPEND_BYTES) {
      yield part;
      [part, bytes] = [[], 0];
    }
    part.push(event);
    bytes += size;
  }
  if (part.length > 0) yield part;
}
