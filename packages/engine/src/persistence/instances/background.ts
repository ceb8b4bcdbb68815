import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Job {
  readonly everyMs: number;
  /** Answers true if it has more to do at once. */
  run(signal: AbortSignal): Promise<boolean | void>;
  /** Waited for at the stop. */
  finish?(): Promise<void>;
}

/** Repeats jobs until it is stopped. A failure is reported, and the job runs again in its turn. */
export class Background {
  readonly #stopping = new AbortController();
  readonly #loops: Promise<void>[] = [];

  constructor(private readonly onError: (error: unknown) => void) {
    // Every job sleeps on this one signal.
    setMaxListeners(0, this.#stopping.signal);
  }

  start(job: Job): void {
    this.#loops.push(this.#repeat(job, this.#stopping.signal));
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all(this.#loops);
  }

  async #repeat(job: Job, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const hasMore = await job.run(signal).catch(this.onError);
      if (!hasMore) await sleep(job.everyMs, undefined, { signal }).catch(() => undefined);
    }
    await job.finish?.();
  }
}
