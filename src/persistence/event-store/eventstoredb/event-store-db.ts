import type { RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { untilNoConflict } from '../../database/conflicts';
import type {
  Blank,
  EventStore,
  FeedPage,
  RecordedEvent,
  Register,
  SnapshotRead,
  StoredEvent,
} from '../event-store';
import { Appends } from './appends';
import type { Page } from './bounded-read';
import { Connection } from './connection';
import { parseConnectionString } from './connection-string';
import { Tombstoned } from './errors';
import { copyMarkOf, decodeEvent, encodeEvent } from './event-encoding';
import { Feed } from './feed';
import { Registers } from './registers';
import { Retention } from './retention';
import { type Held, isHalfWay, Rewrites, standing } from './rewrites';
import { Snapshots } from './snapshots';
import { Streams } from './streams';

export const READ_PAGE_EVENTS = 256;
/** A load starts with this many of the newest events. For most orders that is all, in one call. */
export const TAIL_EVENTS = 20;

export interface EventStoreDbOptions {
  /** The bound on each call to the server, connecting and discovery included. */
  readonly timeoutMs: number;
  /** Goes before every stream name, so that several installations can share a server. */
  readonly streamPrefix: string;
  readonly warn: (message: string) => void;
}

/** The event store on EventStoreDB or KurrentDB. It connects on first use. */
export class EventStoreDb implements EventStore {
  /** The server takes 100 calls at once on a connection, and requests need some of them. */
  readonly concurrency = 64;

  private readonly prefix: string;
  private readonly connection: Connection;
  private readonly streams: Streams;
  private readonly retention: Retention;
  private readonly appends: Appends;
  private readonly rewrites: Rewrites;
  private readonly snapshots: Snapshots;
  private readonly registers: Registers;
  private readonly allEvents: Feed;

  constructor(url: string, options: EventStoreDbOptions) {
    const settings = parseConnectionString(url);
    if (settings.hasUnusedCredentials) {
      options.warn(
        'The credentials in the EventStoreDB connection string are not sent, as it has tls=false. ' +
          'Remove them for an insecure server, or tls=false for a secure one.',
      );
    }
    this.prefix = options.streamPrefix;
    this.connection = new Connection(settings, options.timeoutMs);
    this.streams = new Streams(this.connection);
    this.retention = new Retention(this.streams);
    this.appends = new Appends(this.streams, this.retention);
    this.rewrites = new Rewrites(this.appends, this.retention);
    this.snapshots = new Snapshots(this.streams, this.retention, this.prefix);
    this.registers = new Registers(this.streams, this.appends, this.retention, this.prefix);
    this.allEvents = new Feed(this.connection, this.prefix);
  }

  async append(
    stream: string,
    expectedRevision: number,
    events: readonly StoredEvent[],
  ): Promise<number> {
    return this.appends.append(
      this.prefix + stream,
      expectedRevision,
      events.map((event) => encodeEvent(event)),
    );
  }

  async scrub(stream: string, blank: Blank): Promise<void> {
    await this.snapshots.dropForGood(stream);
    try {
      await untilNoConflict(async () =>
        this.rewrites.rewrite(this.prefix + stream, await this.readHeld(stream), blank),
      );
    } catch (error) {
      // A scavenge removes all of such a stream.
      if (!(error instanceof Tombstoned)) throw error;
    }
  }

  async read(stream: string, fromRevision = 0, limit = Infinity): Promise<RecordedEvent[]> {
    const held = await this.readHeld(stream, fromRevision, limit);
    const mayGoOn = held.length === limit && held.some(({ copy }) => copy);
    return standing(mayGoOn ? await this.readHeld(stream, fromRevision) : held).slice(0, limit);
  }

  async last(stream: string): Promise<RecordedEvent | undefined> {
    return this.lastIn(await this.streams.readLast(this.prefix + stream), stream);
  }

  async lastConfirmed(stream: string): Promise<RecordedEvent | undefined> {
    return this.lastIn(await this.streams.readLastConfirmed(this.prefix + stream), stream);
  }

  setAside(stream: string): Promise<boolean> {
    return this.streams.setAside(this.prefix + stream);
  }

  wasCut(stream: string): Promise<boolean> {
    return this.retention.wasCut(this.prefix + stream);
  }

  async readFromSnapshot(stream: string): Promise<SnapshotRead> {
    const tail = await this.streams.readLast(this.prefix + stream, TAIL_EVENTS);
    const items = tail.items.reverse();
    if (items.some(copyMarkOf)) return { snapshot: undefined, events: await this.read(stream) };
    const first = Number(items[0]?.revision ?? 0);
    if (first === 0) return { snapshot: undefined, events: items.map(decodeEvent) };

    const latest = await this.snapshots.latest(stream);
    if (latest) {
      const { revision, snapshot } = latest;
      const events =
        revision >= first
          ? items.slice(revision - first).map(decodeEvent)
          : await this.read(stream, revision);
      if (events[0]?.revision === revision) return { snapshot, events };
    }
    return { snapshot: undefined, events: await this.read(stream) };
  }

  saveSnapshot(stream: string, revision: number, snapshot: string): Promise<void> {
    return this.snapshots.save(stream, { revision, snapshot });
  }

  feed(category: string, after: string | undefined): Promise<FeedPage> {
    return this.allEvents.page(category, after);
  }

  identity(): Promise<string | undefined> {
    return this.registers.identity();
  }

  claimIdentity(): Promise<string> {
    return this.registers.claimIdentity();
  }

  readTenancy(): Promise<Register | undefined> {
    return this.registers.readTenancy();
  }

  writeTenancy(read: Register | undefined, value: object): Promise<void> {
    return this.registers.writeTenancy(read, value);
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async lastIn({ items }: Page, stream: string): Promise<RecordedEvent | undefined> {
    const [last] = items.map(toHeld);
    return last && isHalfWay(last) ? (await this.read(stream)).at(-1) : last?.event;
  }

  private async readHeld(stream: string, fromRevision = 0, limit = Infinity): Promise<Held[]> {
    const name = this.prefix + stream;
    const held: Held[] = [];
    let next = Math.max(fromRevision, 0);
    while (held.length < limit) {
      const maxCount = Math.min(READ_PAGE_EVENTS, limit - held.length);
      const page = await this.streams.readPage(name, { fromRevision: BigInt(next), maxCount });
      // A cut that came between two pages has taken the events that were read so far.
      if (page.items[0] && Number(page.items[0].revision) !== next) held.length = 0;
      held.push(...page.items.map(toHeld));
      next = (held.at(-1)?.event.revision ?? next) + 1;
      if (!page.cutShort && page.items.length < maxCount) break;
    }
    return held;
  }
}

function toHeld(event: ServerEvent): Held {
  return { event: decodeEvent(event), copy: copyMarkOf(event) };
}
