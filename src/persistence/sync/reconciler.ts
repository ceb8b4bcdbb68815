import { isDeepStrictEqual } from 'node:util';
import { NEW_VERSION, UnreadableStream } from '../../kernel';
import { unlessConflict, untilNoConflict } from '../database/conflicts';
import type { Write } from '../database/operation';
import { NO_STREAM, type RecordedEvent, type StoredEvent } from '../event-store/event-store';
import type { Announced } from '../mapping/aggregate-registration';
import type { AggregateRows } from '../mapping/aggregate-rows';
import { type AggregateStreams, SNAPSHOT_INTERVAL } from '../mapping/aggregate-streams';
import { type Aggregate, erasedAtOf, type MementoOf } from '../mapping/aggregate-type';
import { erasureIsDue } from '../mapping/unfinished-erasures';
import { Outbox, type Pending } from './outbox';
import { keepReceipt, oldestKeptKey, SqlReceipts } from './receipts';
import { RecoveredChanges } from './recovered-changes';
import { notCoveredBy } from './relay';
import { UnrecordedChanges } from './unrecorded-changes';
import { type Evidence, type Verdict, whichSideWins } from './which-side-wins';

export type Side = 'rows' | 'stream';

/** Both sides of one aggregate, as they were read, and the verdict on them. */
export interface Comparison<A extends Aggregate> extends Verdict {
  readonly id: string;
  readonly row: MementoOf<A> | undefined;
  readonly recorded: readonly RecordedEvent[];
  /** Events in the outbox that go on from the stream's end. */
  readonly onTheirWay: readonly StoredEvent[];
  /** What all those events give. Absent if there are none, or their beginning is lost. */
  readonly replayed: A | undefined;
  readonly pending: Pending;
  readonly markedAfter: number | undefined;
}

/** An import has to fit in one append. */
const MAX_IMPORTED_RECEIPTS = 250;

/**
 * Compares one aggregate's rows with its stream, and makes one follow the other. A stream is only
 * ever appended to. Each step is conditional, so it can be repeated and can run beside traffic.
 */
export class Reconciler<A extends Aggregate> {
  readonly #outbox: Outbox;
  readonly #receipts: SqlReceipts;
  readonly #unrecorded: UnrecordedChanges;
  readonly #changes: RecoveredChanges<A>;

  constructor(
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly streams: AggregateStreams<A>,
    private readonly truth: () => Side,
    private readonly idempotencyHours: number,
    changeOf: Announced<A>['changeOf'],
  ) {
    this.#changes = new RecoveredChanges(rows.database, streams, changeOf);
    this.#outbox = new Outbox(rows.database);
    this.#receipts = new SqlReceipts(rows.database);
    this.#unrecorded = new UnrecordedChanges(rows.database);
  }

  /**
   * Traffic cannot make the rows seem ahead, because of the order of these reads: whatever the rows
   * held is in the outbox or, later, in the stream.
   *
   * @param forkedAfter The version after which the rows are known to have gone another way.
   */
  async compare(id: string, forkedAfter?: number): Promise<Comparison<A>> {
    const { streams } = this;
    const row = await this.rows.load(id);
    const [pending, markedAfter] = await this.#unsent(id);
    const recorded = await streams.read(id);
    if (!row && recorded.length === 0 && (await streams.store.wasCut(pending.stream)))
      throw streams.cut(id);

    const undelivered = notCoveredBy(recorded, pending.events, streams);
    const end = recorded.at(-1)?.version ?? NEW_VERSION;
    const fits = undelivered.every(({ version }, index) => version === end + 1 + index);
    const onTheirWay = fits ? undelivered : [];
    const events = [...recorded, ...onTheirWay];
    const replayed = streams.beginningOf(events) < 0 ? undefined : streams.replay(id, events);

    const rowsKnow = erasedAtOf(row?.state) !== undefined;
    const streamKnows = streams.codec.erasedAt(events) !== undefined;
    const evidence: Evidence = {
      erasedOnlyIn: rowsKnow === streamKnows ? undefined : rowsKnow ? 'rows' : 'stream',
      truth: this.truth(),
      rows: row && { version: row.version, at: row.updatedAt },
      stream: events.map((event) => ({
        version: event.version,
        at: event.occurredAt,
        isImport: streams.codec.isImport(event),
      })),
      states: !replayed
        ? 'unknown'
        : isDeepStrictEqual(row?.state, replayed.memento.state)
          ? 'equal'
          : 'different',
      unrecordedAfter:
        forkedAfter ?? markedAfter ?? (fits ? undefined : undelivered[0]!.version - 1),
    };
    const { relation, winner } = whichSideWins(evidence);
    return { id, relation, winner, row, recorded, onTheirWay, replayed, pending, markedAfter };
  }

  /** Lets the winner win, if the other side is one that `mayChange`. Gives what it found. */
  align(id: string, mayChange: readonly Side[], forkedAfter?: number): Promise<Comparison<A>> {
    return untilNoConflict(async () => {
      const found = await this.compare(id, forkedAfter);
      if (found.winner === 'stream' && mayChange.includes('rows')) await this.#rowsFollow(found);
      if (found.winner === 'rows' && mayChange.includes('stream')) await this.#streamFollows(found);
      if (found.winner === 'neither') await this.#unmark(found);
      return found;
    });
  }

  /** The operator's choice. Both sides go on from it, at a version that neither has used. */
  overrule(id: string, kept: Side): Promise<boolean> {
    return untilNoConflict(async () => {
      const row = await this.rows.load(id);
      const [pending] = await this.#unsent(id);
      // Only its last event is needed to keep the rows, so a damaged stream can be overruled too.
      const head = await this.streams.head(id);
      const stream = kept === 'stream' ? await this.streams.read(id) : [];
      const winner = kept === 'rows' ? row : head && this.streams.replay(id, stream).memento;
      if (!winner) return false;

      const times = [row?.updatedAt, head?.occurredAt].map((time) =>
        time ? Date.parse(time) + 1 : 0,
      );
      // Whichever side is kept, an erasure that either knows of stands.
      const erasedAt = erasedAtOf(row?.state) ?? (await this.#erasedAtInStream(id, head));
      const memento = {
        ...winner,
        state:
          (erasedAt && this.streams.type.erasure?.erased(winner.state, erasedAt)) || winner.state,
        version: Math.max(row?.version ?? NEW_VERSION, head?.version ?? NEW_VERSION) + 1,
        updatedAt: new Date(Math.max(Date.now(), ...times)).toISOString(),
      };
      await this.#restoreReceipts(id, stream);
      // An append to an outside store would not meet the fence by itself.
      await this.#commit(id, []);
      await this.#import(memento, head);
      await this.#commit(id, [
        ...this.rows.rewrite(row, memento),
        ...this.#changes.overruled(row, memento),
        ...(erasedAt ? [erasureIsDue(pending.stream)] : []),
        this.#outbox.remove(pending),
        this.#unrecorded.clear(pending.stream),
      ]);
      return true;
    });
  }

  /** Whether the rows hold changes that have yet to reach the stream. */
  async hasUnsent(id: string): Promise<boolean> {
    const [pending, markedAfter] = await this.#unsent(id);
    return pending.events.length > 0 || markedAfter !== undefined;
  }

  async #erasedAtInStream(
    id: string,
    head: RecordedEvent | undefined,
  ): Promise<string | undefined> {
    const events = await this.streams.read(id).catch((error: unknown) => {
      if (!(error instanceof UnreadableStream)) throw error;
      return head ? [head] : [];
    });
    return this.streams.codec.erasedAt(events);
  }

  #unsent(id: string): Promise<[Pending, number | undefined]> {
    const stream = this.streams.nameOf(id);
    return Promise.all([this.#outbox.pending(stream), this.#unrecorded.after(stream)]);
  }

  async #rowsFollow(found: Comparison<A>): Promise<void> {
    const { id, row, recorded, replayed, pending } = found;
    const { streams } = this;
    const events = [...recorded, ...found.onTheirWay];
    // Where the rows are the truth, an edit that was made to them by hand stays.
    const origin = row && (this.truth() === 'rows' || !replayed) ? row : undefined;
    const later = origin ? events.filter(({ version }) => version > origin.version) : events;
    const { memento } = (!origin && replayed) || streams.replay(id, later, origin);

    await this.#restoreReceipts(id, events);
    if (replayed && recorded.length > SNAPSHOT_INTERVAL && found.onTheirWay.length === 0) {
      await streams.saveSnapshot({ aggregate: replayed, head: recorded.at(-1)! });
    }
    const unmark = found.markedAfter === undefined ? [] : [this.#unrecorded.clear(pending.stream)];
    const entries = await this.#changes.since(id, row, events);
    await this.#commit(id, [...this.rows.rewrite(row, memento), ...entries, ...unmark]);
  }

  async #streamFollows(found: Comparison<A>): Promise<void> {
    const { id, pending, onTheirWay, markedAfter } = found;
    let row = found.row!;
    let head = found.recorded.at(-1);
    if (onTheirWay.length > 0) {
      const revision = await this.streams.extend(id, head?.revision ?? NO_STREAM, onTheirWay);
      head = { ...onTheirWay.at(-1)!, revision };
    }
    if (head && head.version > row.version) {
      // Its version was lowered by hand, or traffic has moved on; then this is a conflict.
      const raised = { ...row, version: head.version };
      await this.#commit(id, this.rows.writes(row, raised));
      row = raised;
    }
    // First, or a crash after the import would leave the rows looking like a fork of it.
    await this.#unmark(found);
    await this.#import(row, head, markedAfter);
    // Events that traffic has added since the rows were read are left to the relay.
    if ((pending.events.at(-1)?.version ?? Infinity) <= row.version)
      await this.#outbox.markDelivered(pending);
  }

  async #import(
    memento: MementoOf<A>,
    head: RecordedEvent | undefined,
    unrecordedAfter?: number,
  ): Promise<void> {
    const event = this.streams.codec.encodeImport(memento);
    const receipts = (await this.#receipts.of(memento.id)).slice(-MAX_IMPORTED_RECEIPTS);
    const metadata = {
      ...event.metadata,
      ...(receipts.length > 0 && { receipts }),
      ...(unrecordedAfter !== undefined && { unrecordedAfter }),
    };
    await this.streams.extend(memento.id, head?.revision ?? NO_STREAM, [{ ...event, metadata }]);
  }

  /** Keys travel with their events, so that a retry is still a replay after the rows were lost. */
  async #restoreReceipts(id: string, events: readonly StoredEvent[]): Promise<void> {
    const since = oldestKeptKey(this.idempotencyHours).toISOString();
    const live = events
      .flatMap(({ id, occurredAt, metadata: { receipt, receipts = [] } }) =>
        [...receipts, ...(receipt ? [{ ...receipt, at: occurredAt }] : [])].map((kept) => ({
          kept,
          id,
        })),
      )
      .filter(({ kept }) => kept.at >= since);
    if (live.length === 0) return;
    const known = new Set((await this.#receipts.of(id)).map(({ key }) => key));
    for (const { kept, id: eventId } of live) {
      if (known.has(kept.key)) continue;
      known.add(kept.key);
      await unlessConflict(
        this.#commit(id, keepReceipt(kept, id, { id: eventId, occurredAt: kept.at })),
      );
    }
  }

  async #unmark({ id, pending, markedAfter }: Comparison<A>): Promise<void> {
    if (markedAfter !== undefined) await this.#commit(id, [this.#unrecorded.clear(pending.stream)]);
  }

  #commit(id: string, writes: readonly Write[]): Promise<void> {
    return this.rows.database.commit(id, writes);
  }
}
