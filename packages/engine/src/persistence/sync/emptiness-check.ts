import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { EventStoreBehind, UnreadableStream } from '../../kernel/errors';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateStreams } from '../mapping/aggregate-streams';

const SAMPLES = 5;

/** An event store that was emptied would take a new stream as readily as the right one. */
export class EmptinessCheck<A extends Aggregate> {
  /** Aggregates whose streams the store must hold. */
  #samples: readonly string[] = [];
  #latest: { readonly beganAt: number; readonly check: Promise<void> } | undefined;

  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly rows: AggregateRows<MementoOf<A>>,
    private readonly storeId: () => string,
  ) {}

  /** A check that began within the last `sharedMs` will do. */
  requireIntact(sharedMs = 0): Promise<void> {
    const now = performance.now();
    if (!this.#latest || now >= this.#latest.beganAt + sharedMs)
      this.#latest = { beganAt: now, check: this.#check() };
    return this.#latest.check;
  }

  async #check(): Promise<void> {
    if (await this.#isIntact()) return;
    this.#samples = [];
    throw new EventStoreBehind('The event store has been emptied or replaced.');
  }

  async #isIntact(): Promise<boolean> {
    const { store } = this.streams;
    if (this.#samples.length < SAMPLES)
      this.#samples = await this.rows.idsAfter(undefined, SAMPLES);
    for (const id of this.#samples) {
      const stream = this.streams.nameOf(id);
      const isThere = await store.last(stream).then(Boolean, isUnreadable);
      if (isThere || (await store.wasCut(stream))) return true;
    }
    return this.#samples.length === 0 && (await store.identity()) === this.storeId();
  }
}

function isUnreadable(error: unknown): true {
  if (error instanceof UnreadableStream) return true;
  throw error;
}
