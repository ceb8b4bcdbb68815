import type { Job } from './background';

/** The share of its time above which the event loop counts as busy. */
const BUSY = 0.5;

/**
 * A job that can wait. `work` is told when to break off: after its first step if the process has
 * been busy since the last round, and else once it has worked for as long as it will rest.
 */
export function inSpareTime(
  everyMs: number,
  work: (signal: AbortSignal, isTimeUp: () => boolean) => Promise<void>,
): Job {
  let restBegan = performance.eventLoopUtilization();
  return {
    everyMs,
    run(signal) {
      const isBusy = performance.eventLoopUtilization(restBegan).utilization > BUSY;
      const endsAt = performance.now() + (isBusy ? 0 : everyMs);
      return work(signal, () => performance.now() >= endsAt).finally(
        () => (restBegan = performance.eventLoopUtilization()),
      );
    },
  };
}
