import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type Deadline, StoreUnavailable } from 'ordertrail/kernel';

const SLICE_MS = 10;
const MAX_PAUSE_MS = 100;

/**
 * Cuts one request's long computation into slices, so that other requests are served in between.
 * Work that ends within its first slice, as nearly all does, never waits.
 */
export class Pace {
  #sliceBegan = performance.now();

  constructor(private readonly deadline?: Deadline) {}

  /** Call it between two steps. It fails once the deadline has passed, which ends the work. */
  async giveWay(): Promise<void> {
    const spent = performance.now() - this.#sliceBegan;
    if (spent < SLICE_MS) return;
    // A request needs several turns of the event loop. If a long step took each of them, their
    // times would add up, so such a step is followed by a pause in which others can finish.
    if (spent >= 2 * SLICE_MS) await sleep(Math.min(spent / 2, MAX_PAUSE_MS));
    // On a busy machine the pause can be over before the event loop has read any socket.
    await nextTurn();
    if (this.deadline?.passed) throw new StoreUnavailable('The answer takes too long to work out.');
    this.#sliceBegan = performance.now();
  }

  /** As an array's `map`, but it gives way after each entry. */
  async map<Entry, Result>(
    entries: readonly Entry[],
    convert: (entry: Entry) => Result,
  ): Promise<Result[]> {
    const results: Result[] = [];
    for (const entry of entries) {
      results.push(convert(entry));
      if (performance.now() - this.#sliceBegan >= SLICE_MS) await this.giveWay();
    }
    return results;
  }
}
