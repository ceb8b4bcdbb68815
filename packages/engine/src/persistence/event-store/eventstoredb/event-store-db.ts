import type { RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { UnreadableStream } from '../../../kernel/errors';
import { untilNoConflict } from '../../database/conflicts';
import type {
  Blank,
  EventStore,
  FeedPage,
  Pieces,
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
import { checkDriver } from './node-client';
import { Registers } from './registers';
import { Retention } from './retention';
import { type Held, isHalfWay, Rewrites } from './rewrites';
import { Snapshots } from './snapshots';
import { Streams } from './streams';

export const READ_PAGE_EVENTS = 256;
/** A load starts with this many of the newest events. For most aggregates that is all, in one call. */
export const TAIL_EVENTS = 20;
/** After a page that was cut short, about as many are asked for as it held, and at least these. */
const FEWEST_PAGE_EVENTS = 8;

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
    checkDriver();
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
      await untilNoConflict(() =>
        this.rewrites.rewrite(this.prefix + stream, (from) => this.pages(stream, from), blank),
      );
    } catch (error) {
      // A scavenge removes all of such a stream.
      if (!(error instanceof Tombstoned)) throw error;
    }
  }

  /** A read that meets the copies of its events ends before them, or goes on among them. */
  async *read(stream: string, from = 0, limit = Infinity, skip = 0): Pieces {
    let next = from + skip;
    let atHand: Held[] = [];
    for await (const { held, isLast } of this.pages(stream, next, limit)) {
      const [begins, previous] = [held[0]?.event.revision, atHand.at(-1)?.event.revision];
      if (next === 0 && previous === undefined) from = next = begins ?? 0;
      atHand.push(...held);
      const copy = held.find(({ copy }) => copy && copy.after >= from)?.copy;
      if (copy) {
        const last = await this.lastHeld(stream);
        if (last && !(isHalfWay(last) && last.copy!.after === copy.after)) {
          const passed = Math.max(next + copy.count - (copy.after + 1), 0);
          yield* this.read(stream, copy.after + 1, limit, passed);
          return;
        }
        atHand = atHand.filter(({ event }) => event.revision <= copy.after);
        break;
      }
      if (previous !== undefined && begins !== undefined && begins !== previous + 1)
        throw new UnreadableStream(`${stream} was truncated while it was being read.`);
      if (isLast || atHand.length < 2) continue;
      // One is kept back, so that a stream's last event always comes with its present revision.
      const piece = atHand.splice(0, atHand.length - 1);
      [next, limit] = [atHand[0]!.event.revision, limit - piece.length];
      yield piece.map(({ event }) => event);
    }
    if (atHand.length > 0) yield atHand.map(({ event }) => event);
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
    const { items, cutShort } = await this.streams.readLast(this.prefix + stream, TAIL_EVENTS);
    const tail = items.reverse();
    if (tail.length === 0) return { snapshot: undefined, events: [] };
    const [first, last] = [Number(tail[0]!.revision), Number(tail.at(-1)!.revision)];
    const copy = tail.map(copyMarkOf).findLast(Boolean);
    if (copy && last < copy.after + copy.count) return { snapshot: undefined, events: [], next: 0 };

    const afterCopied = copy ? copy.after + 1 : 0;
    const latest =
      first > afterCopied ? await this.snapshots.latest(stream, Boolean(copy)) : undefined;
    const isAll = !cutShort && tail.length < TAIL_EVENTS;
    const start = isAll ? Math.max(afterCopied, first) : afterCopied;
    const usable = latest && latest.revision >= start && latest.revision <= last;
    const { revision, snapshot } = usable ? latest : { revision: start, snapshot: undefined };
    if (revision < first) return { snapshot, events: [], next: revision };
    return { snapshot, events: tail.slice(revision - first).map(decodeEvent) };
  }

  saveSnapshot(
    stream: string,
    revision: number,
    snapshot: string,
    isErased = false,
  ): Promise<void> {
    return this.snapshots.save(stream, { revision, snapshot }, isErased);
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
    if (!last || !isHalfWay(last)) return last?.event;
    for await (const [original] of this.read(stream, last.copy!.after, 1)) return original;
    return undefined;
  }

  private async lastHeld(stream: string): Promise<Held | undefined> {
    return (await this.streams.readLast(this.prefix + stream)).items.map(toHeld)[0];
  }

  private async *pages(
    stream: string,
    next: number,
    limit = Infinity,
  ): AsyncGenerator<{ held: Held[]; isLast: boolean }> {
    for (let most = READ_PAGE_EVENTS, isLast = limit <= 0; !isLast;) {
      const range = { fromRevision: BigInt(next), maxCount: Math.min(most, limit) };
      const { items, cutShort } = await this.streams.readPage(this.prefix + stream, range);
      limit -= items.length;
      isLast = limit === 0 || (!cutShort && items.length < range.maxCount);
      most = Math.min(READ_PAGE_EVENTS, Math.max(2 * items.length, FEWEST_PAGE_EVENTS));
      next = Number(items.at(-1)?.revision ?? next) + 1;
      yield { held: items.map(toHeld), isLast };
    }
  }
}

function toHeld(event: ServerEvent): Held {
  return { event: decodeEvent(event), copy: copyMarkOf(event) };
}
