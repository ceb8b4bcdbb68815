import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import {
  BlockedRows,
  type UnreadableRows,
  UnreadableStream,
  WriteConflict,
} from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import { unlessConflict, untilNoConflict } from '../database/conflicts';
import type { Write } from '../database/operation';
import type { Subscriptions } from '../delivery/subscriptions';
import {
  NO_STREAM,
  type Pieces,
  type RecordedEvent,
  type StoredEvent,
} from '../event-store/event-store';
import type { AggregateRows, Stored } from '../mapping/aggregate-rows';
import { type AggregateStreams, SNAPSHOT_INTERVAL } from '../mapping/aggregate-streams';
import { isSameData, weightOf } from '../mapping/plain-data';
import { Replay } from '../mapping/replay';
import { erasureIsDue } from '../mapping/unfinished-erasures';
import { FaultyRows, standIn } from './faulty-rows';
import { IdempotencyKeys, insertKey, oldestKeptKey } from './idempotency-keys';
import { Outbox, type Pending } from './outbox';
import { RecoveredChanges } from './recovered-changes';
import { StreamSide } from './stream-side';
import { UnrecordedChanges } from './unrecorded-changes';
import { type Evidence, type Verdict, whichSideWins } from './which-side-wins';

export type Side = 'rows' | 'stream';

/** Both sides of one aggregate, as they were read, and the verdict on them. */
export interface Comparison<A extends Aggregate> extends Verdict {
  readonly id: string;
  readonly row: MementoOf<A> | undefined;
  /** The same, with the entity that it was made of. */
  readonly stored: Stored<MementoOf<A>> | undefined;
  /** Set if the rows cannot be read, and the stream is to replace them. `row` is a stand-in then. */
  readonly unreadable: UnreadableRows | undefined;
  readonly stream: StreamSide<A>;
  /** What the stream's side gives. Absent if it has no events, or their beginning is lost. */
  readonly replayed: A | undefined;
  readonly pending: Pending;
  readonly markedAfter: number | undefined;
}

/** An import has to fit in one append. */
const MAX_IMPORTED_KEYS = 250;
/** What a state and its keys may take of one append. */
const MAX_IMPORT_BYTES = 1_046_000;

/**
 * Compares one aggregate's rows with its stream, and makes one follow the other. A stream is only
 * ever appended to. Each step is conditional, so it can be repeated and can run beside traffic.
 */
export class Reconciler<A extends Aggregate> {
  readonly #outbox: Outbox;
  readonly #keys: IdempotencyKeys;
  readonly #unrecorded: UnrecordedChanges;
  readonly #changes: RecoveredChanges<A>;
  readonly #faulty: FaultyRows<MementoOf<A>>;

  constructor(
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly streams: AggregateStreams<A>,
    private readonly truth: () => Side,
    private readonly idempotencyHours: number,
    subscriptions: Subscriptions,
  ) {
    this.#changes = new RecoveredChanges(rows, streams, subscriptions);
    this.#faulty = new FaultyRows(rows, (id) => streams.nameOf(id));
    this.#outbox = new Outbox(rows.database);
    this.#keys = new IdempotencyKeys(rows.database);
    this.#unrecorded = new UnrecordedChanges(rows.database);
  }

  /**
   * Traffic cannot make the rows seem ahead, because of the order of these reads: whatever the rows
   * held is in the outbox or, later, in the stream.
   *
   * @param isForked Set if the event store that is being left has gone another way than this one.
   */
  compare(id: string, isForked?: boolean): Promise<Comparison<A>> {
    return untilNoConflict(() => this.#compare(id, isForked));
  }

  async #compare(id: string, isForked: boolean | undefined): Promise<Comparison<A>> {
    const { streams } = this;
    const { stored, unreadable, root } = await this.#faulty.read(id);
    const [pending, markedAfter] = await this.#unsent(id);
    const rows = root && { version: root.version, at: root.updatedAt };
    const landmarks = { rows, unrecordedAfter: markedAfter, pending: pending.events };
    const stream = await new StreamSide(streams, this.#outbox, id, landmarks).read();
    if (!root && !stream.head && (await streams.store.wasCut(pending.stream)))
      throw streams.cut(id);
    const replayed = stream.replay.resultIfBegun();
    const row = stored?.memento ?? (root && replayed && standIn(root, replayed.memento));
    streams.bytesHandled += weightOf(row ?? replayed?.memento);

    const rowsKnow = erasedAtOf(row?.state) !== undefined;
    const streamKnows = stream.erasedAt !== undefined;
    const evidence: Evidence = {
      erasedOnlyIn: rowsKnow === streamKnows ? undefined : rowsKnow ? 'rows' : 'stream',
      truth: this.truth(),
      rows,
      stream: stream.outline.events.map((event) => ({
        version: event.version,
        at: event.occurredAt,
        isImport: streams.codec.isImport(event),
      })),
      states: !replayed
        ? 'unknown'
        : isSameData(stored?.memento.state, replayed.memento.state)
          ? 'equal'
          : 'different',
      unrecordedAfter: markedAfter ?? (stream.misfit && stream.misfit.version - 1),
      isForked,
    };
    const { relation, winner } = whichSideWins(evidence);
    // Rows are disposable only where the stream is the truth, and holds all of their changes.
    if (unreadable && !(replayed && winner === 'stream' && evidence.truth === 'stream'))
      throw unreadable;
    return {
      id,
      relation,
      winner,
      row,
      stored,
      unreadable,
      stream,
      replayed,
      pending,
      markedAfter,
    };
  }

  /** Lets the winner win, if the other side is one that `mayChange`. Gives what it found. */
  align(id: string, mayChange: readonly Side[], isForked?: boolean): Promise<Comparison<A>> {
    return untilNoConflict(async () => {
      const found = await this.compare(id, isForked);
      if (found.winner === 'stream' && mayChange.includes('rows')) await this.#rowsFollow(found);
      if (found.winner === 'rows' && mayChange.includes('stream')) await this.#streamFollows(found);
      if (found.winner === 'neither') await this.#unmark(found);
      return found;
    });
  }

  /** Moves rows that are behind on by one save, if the database takes that. Tells whether it did. */
  async stepOn(id: string): Promise<boolean> {
    const { relation, stored, stream } = await this.compare(id);
    const row = stored?.memento;
    if (!row || relation !== 'rows_behind') return false;
    const upToNextSave = (): Pieces<StoredEvent> => untilSaveAfter(row.version, stream.events());
    const replay = new Replay(this.streams, id, row);
    const { memento } = (await replay.addAll(upToNextSave(), (v) => v > row.version)).result();
    try {
      await this.#faulty.rewrite(row, memento, await this.#changes.since(id, row, upToNextSave));
      return true;
    } catch (error) {
      if (error instanceof BlockedRows || error instanceof WriteConflict) return false;
      throw error;
    }
  }

  /** Fails with `BlockedRows` if the rows could not follow this state. It stores nothing. */
  async requireUnblocked(row: MementoOf<A> | undefined, replayed: MementoOf<A>): Promise<void> {
    await unlessConflict(this.#faulty.rewrite(row, replayed));
  }

  /** The operator's choice. Both sides go on from it, at a version that neither has used. */
  overrule(id: string, kept: Side): Promise<boolean> {
    return untilNoConflict(async () => {
      const { stored, unreadable, root } = await this.#faulty.read(id);
      if (unreadable && kept === 'rows') throw unreadable;
      const [pending] = await this.#unsent(id);
      // Only its last event is needed to keep the rows, so a damaged stream can be overruled too.
      const head = await this.streams.head(id);
      const winner = kept === 'rows' ? stored?.memento : head && (await this.#replayWhole(id));
      if (!winner) return false;
      const row = stored?.memento ?? (root && standIn(root, winner));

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
      if (kept === 'stream') await this.#restoreKeys(id, this.streams.pieces(id));
      // An append to an outside store would not meet the fence by itself.
      await this.#commit(id, []);
      await this.#import(memento, head);
      await this.#faulty.rewrite(row, memento, [
        ...(await this.#changes.overruled(row, memento)),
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
    const { codec } = this.streams;
    const telling = await this.streams
      .find(id, (event) => codec.erasedAt([event]) !== undefined)
      .catch((error: unknown) => {
        if (!(error instanceof UnreadableStream)) throw error;
        return head;
      });
    return telling && codec.erasedAt([telling]);
  }

  async #replayWhole(id: string): Promise<MementoOf<A>> {
    return (await new Replay(this.streams, id).addAll(this.streams.pieces(id))).result().memento;
  }

  #unsent(id: string): Promise<[Pending, number | undefined]> {
    const stream = this.streams.nameOf(id);
    return Promise.all([this.#outbox.pending(stream), this.#unrecorded.after(stream)]);
  }

  async #rowsFollow(found: Comparison<A>): Promise<void> {
    const { id, row, stream, replayed, pending } = found;
    const { streams } = this;
    // Where the rows are the truth, an edit that was made to them by hand stays.
    const origin = row && (this.truth() === 'rows' || !replayed) ? row : undefined;
    const replay = origin
      ? await new Replay(streams, id, origin).addAll(stream.events(), (v) => v > origin.version)
      : stream.replay;
    const { memento } = replay.result();

    await this.#restoreKeys(id, stream.events());
    if (replayed && stream.length > SNAPSHOT_INTERVAL && stream.onTheirWay.length === 0) {
      await streams.saveSnapshot({ aggregate: replayed, head: stream.head! });
    }
    const unmark = found.markedAfter === undefined ? [] : [this.#unrecorded.clear(pending.stream)];
    const entries = await this.#changes.since(id, row, () => stream.events());
    await this.#faulty.rewrite(row, memento, [...entries, ...unmark]);
  }

  async #streamFollows(found: Comparison<A>): Promise<void> {
    const { id, pending, stream, markedAfter } = found;
    let row = found.row!;
    let { head } = stream;
    for await (const events of stream.undelivered()) {
      const revision = await this.streams.extend(id, head?.revision ?? NO_STREAM, events);
      head = { ...events.at(-1)!, revision };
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
    const receipts = (await this.#keys.of(memento.id)).slice(-MAX_IMPORTED_KEYS);
    if (receipts.length > 0) {
      const room = MAX_IMPORT_BYTES - Buffer.byteLength(JSON.stringify(event.data));
      while (receipts[0] && JSON.stringify(receipts).length > room) receipts.shift();
    }
    const metadata = {
      ...event.metadata,
      ...(receipts.length > 0 && { receipts }),
      ...(unrecordedAfter !== undefined && { unrecordedAfter }),
    };
    await this.streams.extend(memento.id, head?.revision ?? NO_STREAM, [{ ...event, metadata }]);
  }

  /** Keys travel with their events, so that a retry is still a replay after the rows were lost. */
  async #restoreKeys(id: string, pieces: Pieces<StoredEvent>): Promise<void> {
    const since = oldestKeptKey(this.idempotencyHours).toISOString();
    let known: Set<string> | undefined;
    for await (const events of pieces) {
      for (const { id: eventId, occurredAt, metadata } of events) {
        const { receipt, receipts = [] } = metadata;
        for (const kept of receipt ? [...receipts, { ...receipt, at: occurredAt }] : receipts) {
          if (kept.at < since) continue;
          known ??= new Set((await this.#keys.of(id)).map(({ key }) => key));
          if (known.has(kept.key)) continue;
          known.add(kept.key);
          await unlessConflict(
            this.#commit(id, insertKey(kept, id, { id: eventId, occurredAt: kept.at })),
          );
        }
      }
    }
  }

  async #unmark({ id, pending, markedAfter }: Comparison<A>): Promise<void> {
    if (markedAfter !== undefined) await this.#commit(id, [this.#unrecorded.clear(pending.stream)]);
  }

  #commit(id: string, writes: readonly Write[]): Promise<void> {
    return this.rows.database.commit(id, writes);
  }
}

/** The events up to the end of the first save after this version. One save's events share a time. */
async function* untilSaveAfter(version: number, pieces: Pieces<StoredEvent>): Pieces<StoredEvent> {
  let savedAt: string | undefined;
  for await (const events of pieces) {
    savedAt ??= events.find((event) => event.version > version)?.occurredAt;
    const end = events.findIndex((one) => one.version > version && one.occurredAt !== savedAt);
    yield end < 0 ? events : events.slice(0, end);
    if (end >= 0) return;
  }
}
