import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { AggregateFault, WriteConflict } from '../../kernel/errors';
import { unlessConflict } from '../database/conflicts';
import { RowChanged, RowRefused } from '../database/errors';
import type { Write } from '../database/operation';
import { NO_STREAM } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Appender, StreamChange } from './appender';
import type { EmptinessCheck } from './emptiness-check';
import { insertKey } from './idempotency-keys';
import { type Intent, IntentLog } from './intent-log';
import type { Reconciler } from './reconciler';

/** Writes that overlap share one check of the store for this long. No server restarts as fast. */
const SHARED_CHECK_MS = 50;

/**
 * For an event store outside the database. A write takes three steps:
 *
 * 1. record the intent to append in the database, with the events, the idempotency key and the
 *    claims to unique values;
 * 2. append, which is the moment at which the change happens;
 * 3. update the rows and delete the intent.
 *
 * Anyone can finish an intent that was left behind, because the expected revision lets its events
 * land once at most. So a crash never leaves the rows behind for good, and a switch that finishes
 * all intents leaves nothing that a paused instance could still append.
 *
 * An append cannot be taken back, so the rows are rehearsed before the first step. If the database
 * refuses them in the third all the same, the intent stays until it takes them.
 */
export class AppendIntents<A extends Aggregate> implements Appender<MementoOf<A>> {
  readonly #log: IntentLog;
  #seenLastTime = new Set<string>();
  #underWay = 0;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly reconciler: Reconciler<A>,
    private readonly emptiness: EmptinessCheck<A>,
    private readonly requireTenancy: () => Promise<void>,
  ) {
    this.#log = new IntentLog(rows);
  }

  append(change: StreamChange<MementoOf<A>>): Promise<void> {
    this.#underWay++;
    return this.#append(change).finally(() => this.#underWay--);
  }

  async #append(change: StreamChange<MementoOf<A>>): Promise<void> {
    const { expectedRevision, events, before, after, alongside } = change;
    const { database } = this.rows;
    const { id } = after;
    const [first] = events;
    await this.requireTenancy();
    if (expectedRevision === NO_STREAM) await this.#requireUnused(id);
    const writes = this.rows.writes(before, after);
    if (!this.streams.type.trusted) await this.#rehearse(change, writes);

    const intent = { stream: this.streams.nameOf(id), expectedRevision, events };
    const claims = this.rows.projections.unique.map((index) => index.reserve(writes, first.id));
    await this.rows.commit({ id, before, writes: claims }, [
      this.#log.record(intent),
      ...insertKey(first.metadata.receipt, id, first),
    ]);
    if (!(await this.#land(intent))) {
      await this.#log.withdraw(intent);
      throw new WriteConflict(`${intent.stream} has changed.`);
    }
    try {
      await database.commit(id, [...writes, ...alongside, ...this.#log.remove(intent)]);
    } catch (error) {
      if (!(error instanceof WriteConflict || error instanceof RowRefused)) throw error;
      await this.#complete(intent);
    }
  }

  async #rehearse({ before, after }: StreamChange<MementoOf<A>>, writes: Write[]): Promise<void> {
    const { id } = after;
    try {
      await this.rows.rehearse({ id, before, writes });
    } catch (error) {
      if (!(error instanceof RowChanged)) throw error;
      // The rows are not at the version that was loaded, so they would be written whole.
      const { row } = await this.reconciler.compare(id);
      await this.rows.rehearse({ id, before: row, writes: this.rows.rewrite(row, after) });
    }
  }

  async settle(firstEventId: string): Promise<void> {
    const intent = await this.#log.find(firstEventId);
    if (intent && this.streams.owns(intent.stream)) await this.#settle(intent);
  }

  /** Finishes the intents that were there at the last call too. A newer one has its request. */
  async settleAbandoned(): Promise<void> {
    const earlier = this.#seenLastTime;
    const seen = (this.#seenLastTime = new Set());
    await this.settleAll(({ events: [{ id }] }) => seen.add(id) && earlier.has(id));
  }

  /** One that fails holds up no other. */
  async settleAll(isDue: (intent: Intent) => boolean = () => true): Promise<void> {
    let fault: AggregateFault | undefined;
    for await (const page of this.#log.pages()) {
      await Promise.all(
        page
          .filter((intent) => this.streams.owns(intent.stream) && isDue(intent))
          .map((intent) =>
            this.#settle(intent).catch((error: unknown) => {
              if (!(error instanceof AggregateFault)) throw error;
              fault = error;
            }),
          ),
      );
    }
    if (fault) throw fault;
  }

  isPending(id: string): Promise<boolean> {
    return this.#log.has(this.streams.nameOf(id));
  }

  /** Also keeps a creation from being queued behind an outage, to take effect long after its 503. */
  async #requireUnused(id: string): Promise<void> {
    const [projected] = await Promise.all([
      this.rows.versionOf(id),
      this.emptiness.requireIntact(this.#underWay > 1 ? SHARED_CHECK_MS : 0),
    ]);
    if (projected !== undefined) throw new WriteConflict(`${id} exists.`);
  }

  async #settle(intent: Intent): Promise<void> {
    await this.requireTenancy();
    if (await this.#land(intent)) await this.#complete(intent);
    else await this.#log.withdraw(intent);
  }

  async #land({ stream, expectedRevision: expected, events }: Intent): Promise<boolean> {
    const { store } = this.streams;
    if (await unlessConflict(store.append(stream, expected, events))) return true;
    // What holds the place may be these very events, from an earlier or a parallel attempt.
    // An erasure may have moved them further on.
    const isFirst = ({ id }: { id: string }): boolean => id === events[0].id;
    return (
      (await this.streams.find(this.streams.idOf(stream), isFirst, expected + 1)) !== undefined
    );
  }

  async #complete(intent: Intent): Promise<void> {
    await this.reconciler.align(this.streams.idOf(intent.stream), ['rows']);
    await this.rows.database.commit(intent.events[0].id, this.#log.remove(intent));
  }
}
