import { setImmediate } from 'node:timers/promises';

/** Counts the bytes that some work has had in hand. */
export interface Meter {
  readonly bytesHandled: number;
}

const FIRST_BATCH = 16;
const BATCH_BYTES = 16 * 1024 * 1024;

/**
 * Works through the items, up to `most` at a time, and gives each batch's results. Calls that start
 * together share their queries and commits. There are two batches at a time, so that the store works
 * on one while this thread works on the other. With a `meter` the first batch is small, and each
 * later one is as large as memory allows, going by the one before.
 */
export async function* batchesOf<Item, Result>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<Result>,
  meter?: Meter,
): AsyncGenerator<Result[]> {
  const half = Math.max(Math.floor(most / 2), 1);
  const underWay: { calls: Promise<Result>[]; settled: Promise<unknown> }[] = [];
  let [start, size] = [0, meter ? FIRST_BATCH : most];
  let [metered, each] = [meter?.bytesHandled ?? 0, 0];
  try {
    for (;;) {
      // Only items that have proved small come two batches at a time.
      while (start < items.length && underWay.length < (size >= most && most > 1 ? 2 : 1)) {
        // In one turn, the two would share their queries and be one.
        if (underWay.length > 0) await setImmediate();
        const calls = items.slice(start, start + Math.min(size, half)).map((item) => work(item));
        underWay.push({ calls, settled: Promise.allSettled(calls) });
        start += calls.length;
      }
      const { calls, settled } = underWay.shift() ?? {};
      if (!calls) return;
      await settled;
      if (meter) {
        // It falls by half at most, as this batch's bytes may have been counted with the last's.
        each = Math.max((meter.bytesHandled - metered) / calls.length, each / 2);
        size = Math.min(16 * calls.length, Math.ceil(BATCH_BYTES / each));
        metered = meter.bytesHandled;
      }
      yield await Promise.all(calls);
    }
  } finally {
    // After a failure the rest are waited for, so that nothing is left running.
    await underWay[0]?.settled;
  }
}

export function inBatches<Item>(
  ...args: Parameters<typeof batchesOf<Item, unknown>>
): Promise<void> {
  return drain(batchesOf(...args));
}

export async function drain(work: AsyncIterator<unknown>): Promise<void> {
  while (!(await work.next()).done);
}
