import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from './background';

/** The share of its time above which the event loop counts as busy. */
const BUSY = 0.4;
const LOOK_MS = 20;

/**
 * A job that can wait. Between its steps `work` asks whether to break off, which it should once
 * the process has other work, or it has worked for as long as it will rest.
 */
export function whenIdle(
  everyMs: number,
  work: (signal: AbortSignal, isTimeUp: () => Promise<boolean>) => Promise<void>,
): Job {
  return {
    everyMs,
    run(signal) {
      const endsAt = performance.now() + everyMs;
      return work(signal, async () => performance.now() >= endsAt || (await isBusy()));
    },
  };
}

async function isBusy(): Promise<boolean> {
  const before = performance.eventLoopUtilization();
  await sleep(LOOK_MS);
  return performance.eventLoopUtilization(before).utilization > BUSY;
}
