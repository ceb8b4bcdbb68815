/** Counts the bytes that some work has had in hand. */
export interface Meter {
  readonly bytesHandled: number;
}

const FIRST_BATCH = 16;
const BATCH_BYTES = 16 * 1024 * 1024;

/**
 * Works through the items, up to `most` at a time, and gives each batch's results. Calls that start
 * together share their queries and commits. With a `meter` the first batch is small, and each later
 * one is as large as memory allows, going by the one before.
 */
export async function* batchesOf<Item, Result>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<Result>,
  meter?: Meter,
): AsyncGenerator<Result[]> {
  for (let start = 0, size = meter ? FIRST_BATCH : most; start < items.length;) {
    const batch = items.slice(start, start + Math.min(size, most));
    const before = meter?.bytesHandled ?? 0;
    const calls = batch.map((item) => work(item));
    // After a failure the rest are waited for, so that nothing is left running.
    await Promise.allSettled(calls);
    const each = ((meter?.bytesHandled ?? 0) - before) / batch.length;
    size = Math.min(16 * batch.length, Math.ceil(BATCH_BYTES / each));
    start += batch.length;
    yield await Promise.all(calls);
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
