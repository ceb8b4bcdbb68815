import { randomUUID } from 'node:crypto';
import { jsonEvent } from '@eventstore/db-client';
import { UnreadableStream, WriteConflict } from '../../../application/store-errors';
import {
  type EventStore,
  type FeedPage,
  NO_STREAM,
  type RecordedEvent,
  type Register,
  type SnapshotRead,
  type StoredEvent,
} from '../event-store';
import { Connection } from './connection';
import { parseConnectionString } from './connection-string';
import { RevisionConflict } from './errors';
import { decodeEvent, encodeEvent, isObject } from './event-encoding';
import { Feed } from './feed';
import { Retention } from './retention';
import { Snapshots } from './snapshots';
import { Streams } from './streams';

export const READ_PAGE_EVENTS = 256;

export interface EventStoreDbOptions {
  /** The bound on each call to the server, connecting and discovery included. */
  readonly timeoutMs: number;
  /** Goes before every stream name, so that several installations can share a server. */
  readonly streamPrefix: string;
}

/** The event store on EventStoreDB or KurrentDB. It connects on first use. */
export class EventStoreDb implements EventStore {
  readonly concurrency = 32;

  private readonly prefix: string;
  private readonly identityStream: string;
  private readonly tenancyStream: string;
  private readonly connection: Connection;
  private readonly streams: Streams;
  private readonly retention: Retention;
  private readonly snapshots: Snapshots;
  private readonly allEvents: Feed;

  constructor(url: string, options: EventStoreDbOptions) {
    this.prefix = options.streamPrefix;
    this.identityStream = `${this.prefix}ordertrail_identity`;
    this.tenancyStream = `${this.prefix}ordertrail_tenancy`;
    this.connection = new Connection(parseConnectionString(url), options.timeoutMs);
    this.streams = new Streams(this.connection);
    this.retention = new Retention(this.streams);
    this.snapshots = new Snapshots(this.streams, this.prefix);
    this.allEvents = new Feed(this.connection, this.prefix);
  }

  async append(
    stream: string,
    expectedRevision: number,
    events: readonly StoredEvent[],
  ): Promise<number> {
    const name = this.prefix + stream;
    const encoded = events.map(encodeEvent);
    if (expectedRevision !== NO_STREAM) {
      return this.streams.append(name, BigInt(expectedRevision), encoded);
    }
    try {
      return await this.streams.append(name, 'no_stream', encoded);
    } catch (error) {
      // The server lets a deleted stream start again, but not one whose events are all hidden.
      if (!(error instanceof RevisionConflict)) throw error;
      if (!(await this.retention.reopen(name, error.actualRevision))) throw error;
      return this.streams.append(name, BigInt(error.actualRevision), encoded);
    }
  }

  async read(stream: string, fromRevision = 0, limit = Infinity): Promise<RecordedEvent[]> {
    const name = this.prefix + stream;
    const events: RecordedEvent[] = [];
    let next = Math.max(fromRevision, 0);
    while (events.length < limit) {
      const maxCount = Math.min(READ_PAGE_EVENTS, limit - events.length);
      const page = await this.streams.readPage(name, { fromRevision: BigInt(next), maxCount });
      // A cut that came between two pages has taken the events that were read so far.
      if (page.items[0] && Number(page.items[0].revision) !== next) events.length = 0;
      events.push(...page.items.map(decodeEvent));
      next = (events.at(-1)?.revision ?? next) + 1;
      if (!page.cutShort && page.items.length < maxCount) break;
    }
    return events;
  }

  async last(stream: string): Promise<RecordedEvent | undefined> {
    const [event] = (await this.streams.readLast(this.prefix + stream)).items;
    return event && decodeEvent(event);
  }

  wasCut(stream: string): Promise<boolean> {
    return this.retention.wasCut(this.prefix + stream);
  }

  async readFromSnapshot(stream: string): Promise<SnapshotRead> {
    const latest = await this.snapshots.latest(stream);
    if (latest) {
      const events = await this.read(stream, latest.revision);
      if (events[0]?.revision === latest.revision) return { snapshot: latest.snapshot, events };
    }
    return { snapshot: undefined, events: await this.read(stream) };
  }

  saveSnapshot(stream: string, revision: number, snapshot: string): Promise<void> {
    return this.snapshots.save(stream, { revision, snapshot });
  }

  feed(category: string, after: string | undefined): Promise<FeedPage> {
    return this.allEvents.page(category, after);
  }

  async identity(): Promise<string | undefined> {
    const { items } = await this.streams.readPage(this.identityStream, { maxCount: 1 });
    if (!items[0]) return undefined;
    const data: unknown = items[0].data;
    if (isObject(data) && typeof data.id === 'string') return data.id;
    throw new UnreadableStream(
      `The event at revision ${items[0].revision} of ${this.identityStream} holds no identity.`,
    );
  }

  async claimIdentity(): Promise<string> {
    const existing = await this.identity();
    if (existing !== undefined) return existing;
    const id = randomUUID();
    try {
      const claim = jsonEvent({ type: 'IdentityClaimed', data: { id } });
      await this.streams.append(this.identityStream, 'no_stream', [claim]);
      return id;
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
    }
    const winner = await this.identity();
    if (winner === undefined) throw truncated(this.identityStream, 0);
    return winner;
  }

  async readTenancy(): Promise<Register | undefined> {
    const [event] = (await this.streams.readLast(this.tenancyStream)).items;
    return (
      event && { revision: Number(event.revision), value: isObject(event.data) ? event.data : {} }
    );
  }

  async writeTenancy(read: Register | undefined, value: object): Promise<void> {
    const event = jsonEvent({ type: 'TenancyChanged', data: { ...value } });
    await this.streams.append(this.tenancyStream, read ? BigInt(read.revision) : 'no_stream', [
      event,
    ]);
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}

function truncated(stream: string, revision: number): UnreadableStream {
  return new UnreadableStream(
    `The event at revision ${revision} of ${stream} is missing. The stream was deleted, or ` +
      'truncated by $tb, $maxAge or $maxCount.',
  );
}
