import { OperatorError, StoreUnavailable } from '../../../kernel/errors';
import { LockContention, TracesLeft } from '../errors';
import { KeyedMutex } from '../keyed-mutex';
import type { Purge } from './engine';

/** A refresh that is over as quickly as this needs no rest after it. */
const QUICK_MS = 250;
const REST_PER_REFRESH = 20;

/**
 * A server's statistics keep sample values of each column. To gather them again takes the erased
 * ones out, from every kind of statistics, and leaves the planner all that it needs. That is slow
 * on large tables, so a long refresh is followed by a rest, and the next serves many erasures.
 */
export class StatisticsRefresh {
  readonly #turns = new KeyedMutex();
  #restsUntil = 0;
  /** When the last refresh that succeeded began. */
  #clearUpTo = 0;

  constructor(private readonly refresh: (table: string, mayWait: boolean) => Promise<void>) {}

  run({ tables, mayWait = false }: Purge): Promise<void> {
    const askedAt = performance.now();
    return this.#turns.run('', async () => {
      if (askedAt < this.#clearUpTo) return;
      const begunAt = performance.now();
      if (!mayWait && begunAt < this.#restsUntil) throw new TracesLeft();
      try {
        for (const table of tables) await this.#refresh(table, mayWait);
        this.#clearUpTo = begunAt;
      } finally {
        const ms = performance.now() - begunAt;
        this.#restsUntil = performance.now() + REST_PER_REFRESH * Math.max(0, ms - QUICK_MS);
      }
    });
  }

  #refresh(table: string, mayWait: boolean): Promise<void> {
    return this.refresh(table, mayWait).catch((error: Error) => {
      if (error instanceof StoreUnavailable) throw error;
      const failure = `The statistics of ${table} may hold erased text, and could not be renewed`;
      if (error instanceof LockContention)
        throw new TracesLeft(mayWait ? `${failure}, as another session has locked it.` : '');
      throw new TracesLeft(`${failure}. ${error.message}`, error instanceof OperatorError);
    });
  }
}
