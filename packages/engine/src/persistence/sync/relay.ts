import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import { command } from '../config/vocabulary';
import { untilNoConflict } from '../database/conflicts';
import {
  type EventHeader,
  NO_STREAM,
  type RecordedEvent,
  sizeOf,
  type StoredEvent,
} from '../event-store/event-store';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { inBatches } from './batches';
import type { Outbox } from './outbox';

const SWEEP_PAGE = 1000;
/** Beyond this, streams are left to the sweep rather than kept in memory. */
const MAX_DUE = 10_000;

interface RelayHooks {
  readonly requireTenancy: () => Promise<void>;
  /** Tells whether a stream that was behind has been brought up to its rows. */
  readonly fill: (id: string) => Promise<boolean>;
  readonly onError: (error: unknown) => void;
}

/**
 * Moves events from the outbox to their streams: in order, and once. It appends only what the
 * stream lacks, on condition of the stream's revision, so relays may crash, repeat and race.
 */
export class Relay<A extends Aggregate> {
  readonly #due = new Set<string>();
  #delivering = new Set<string>();
  #working: Promise<void> | undefined;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly outbox: Outbox,
    private readonly hooks: RelayHooks,
  ) {}

  /** Starts a delivery and does not wait for it. What fails here, the sweep finds. */
  deliverSoon(id: string): void {
    if (this.#due.size < MAX_DUE) this.#due.add(id);
    this.#working ??= this.#deliverDue();
  }

  async idle(): Promise<void> {
    await this.#working;
  }

  /**
   * Delivers every stream with a backlog, or as many as it can before `signal` aborts. Without
   * `blockedToo` it also passes over those that are being seen to, or a backlog would double its own work.
   */
  async sweep({
    blockedToo = true,
    signal,
  }: { blockedToo?: boolean; signal?: AbortSignal } = {}): Promise<void> {
    for (let after = ''; !signal?.aborted;) {
      const page = await this.outbox.streamsAfter(after, SWEEP_PAGE, blockedToo);
      if (page.length === 0) return;
      const mine = page.filter((stream) => this.streams.owns(stream));
      const ids = mine.map((stream) => this.streams.idOf(stream));
      const isSeenTo = (id: string): boolean => this.#due.has(id) || this.#delivering.has(id);
      await this.#deliverAll(blockedToo ? ids : ids.filter((id) => !isSeenTo(id)));
      after = page.at(-1)!;
    }
  }

  /** Returns why the stream is blocked, if it is. An outage is thrown. */
  async deliver(id: string, fillsLeft = 3): Promise<UnreadableStream | undefined> {
    const stream = this.streams.nameOf(id);
    try {
      for await (const pending of this.outbox.pieces(stream)) {
        if (pending.entries.length > 1) this.streams.bytesHandled += sizeOf(pending.events);
        await this.hooks.requireTenancy();
        await this.#append(id, pending.events);
        await this.outbox.markDelivered(pending);
      }
      return undefined;
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      if (fillsLeft > 0 && (await this.hooks.fill(id))) return this.deliver(id, fillsLeft - 1);
      for await (const pending of this.outbox.pieces(stream))
        await this.outbox.markBlocked(pending);
      return error;
    }
  }

  #append(id: string, events: readonly StoredEvent[]): Promise<void> {
    // A new aggregate's stream is not worth a look at first: the append fails unless it is empty.
    let expectsEmpty = events.every(({ version }, index) => version === index);
    return untilNoConflict(async () => {
      const head = expectsEmpty ? undefined : await this.streams.head(id);
      expectsEmpty = false;
      const missing = await this.#missing(id, head, events);
      this.#requireUnbroken(id, head, missing);
      await this.streams.extend(id, head?.revision ?? NO_STREAM, missing);
    });
  }

  async #deliverDue(): Promise<void> {
    try {
      while (this.#due.size > 0) {
        this.#delivering = new Set(this.#due);
        this.#due.clear();
        await this.#deliverAll([...this.#delivering]);
      }
    } catch (error) {
      this.#due.clear();
      this.hooks.onError(error);
    }
    this.#delivering.clear();
    this.#working = undefined;
  }

  #deliverAll(ids: readonly string[]): Promise<void> {
    const deliver = async (id: string): Promise<void> => {
      const blocked = await this.deliver(id);
      if (blocked) this.hooks.onError(blocked);
    };
    return inBatches(ids, this.streams.store.concurrency, deliver, this.streams);
  }

  async #missing(
    id: string,
    head: RecordedEvent | undefined,
    pending: readonly StoredEvent[],
  ): Promise<readonly StoredEvent[]> {
    if (!head || head.version < pending[0]!.version) return pending;
    const headIndex = pending.findIndex((event) => event.id === head.id);
    if (headIndex >= 0) return pending.slice(headIndex + 1);
    // Another relay has gone further, or a repair has put an import in these events' place.
    let missing = notCoveredBy([head], pending, this.streams);
    for await (const events of missing.length > 0 ? this.streams.pieces(id) : []) {
      missing = notCoveredBy(events, missing, this.streams);
      if (missing.length === 0) break;
    }
    return missing;
  }

  #requireUnbroken(
    id: string,
    head: RecordedEvent | undefined,
    events: readonly StoredEvent[],
  ): void {
    const from = head?.version ?? NEW_VERSION;
    const misfit = events.find(({ version }, index) => version !== from + 1 + index);
    if (!misfit) return;
    throw new UnreadableStream(
      `${this.streams.nameOf(id)} is at version ${from}, so version ${misfit.version} cannot be ` +
        `appended. Run ${command('verify', { repair: true })}.`,
    );
  }
}

/** The pending events that the stream neither holds nor has replaced with an import. */
export function notCoveredBy<Event extends EventHeader>(
  stream: readonly EventHeader[],
  pending: readonly Event[],
  { codec }: Pick<AggregateStreams<Aggregate>, 'codec'>,
): Event[] {
  if (pending.length === 0) return [];
  const held = new Set(stream.map(({ id }) => id));
  const imported = stream.findLast((event) => codec.isImport(event));
  // An import that was made before an event cannot stand for it, whatever its version.
  const isReplaced = ({ version, occurredAt }: Event): boolean =>
    imported !== undefined && version <= imported.version && occurredAt <= imported.occurredAt;
  return pending.filter((event) => !held.has(event.id) && !isReplaced(event));
}
