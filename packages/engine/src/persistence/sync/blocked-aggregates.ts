import { BlockedRows } from '../../kernel/errors';

/**
 * Aggregates whose rows the database has refused. One may only be waiting for a unique value that
 * another, whose rows are behind too, has yet to give up.
 */
export class BlockedAggregates {
  readonly #faults = new Map<string, BlockedRows>();

  get isEmpty(): boolean {
    return this.#faults.size === 0;
  }

  /** Runs the work, and keeps the aggregate for `retry` if it is blocked. */
  async attempt(id: string, work: (id: string) => Promise<void>): Promise<void> {
    try {
      await work(id);
      this.#faults.delete(id);
    } catch (error) {
      if (!(error instanceof BlockedRows)) throw error;
      this.#faults.set(id, error);
    }
  }

  /**
   * Tries them again for as long as that frees any, and gives those that stay blocked. Two that have
   * swapped their values wait for each other, and get there only by the steps that they took then.
   */
  async retry(
    work: (id: string) => Promise<void>,
    stepOn: (id: string) => Promise<boolean>,
  ): Promise<ReadonlyMap<string, BlockedRows>> {
    for (let hasMoved = true; hasMoved;) {
      const waiting = [...this.#faults.keys()];
      for (const id of waiting) await this.attempt(id, work);
      hasMoved = this.#faults.size < waiting.length;
      if (!hasMoved) for (const id of waiting) hasMoved = (await stepOn(id)) || hasMoved;
    }
    return this.#faults;
  }
}
