/** Counts the bytes that some work has had in hand. */
export interface Meter {
  readonly bytesHandled: number;
}

const FIRST_PART = 16;
const PART_BYTES = 16 * 1024 * 1024;

/**
 * Works through the items, up to `most` at a time, and gives each part's results. Calls that start
 * together share their queries and commits. With a `meter` the first part is small, and each later
 * one is as large as memory allows, going by the one before.
 */
export async function* partsOf<Item, Result>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<Result>,
  meter?: Meter,
): AsyncGenerator<Result[]> {
  for (let start = 0, size = meter ? FIRST_PART : most; start < items.length;) {
    const part = items.slice(start, start + Math.min(size, most));
    const before = meter?.bytesHandled ?? 0;
    const calls = part.map((item) => work(item));
    // After a failure the rest are waited for, so that nothing is left running.
    await Promise.allSettled(calls);
    const each = ((meter?.bytesHandled ?? 0) - before) / part.length;
    size = Math.min(16 * part.length, Math.ceil(PART_BYTES / each));
    start += part.length;
    yield await Promise.all(calls);
  }
}

export function inParts<Item>(...args: Parameters<typeof partsOf<Item, unknown>>): Promise<void> {
  return drain(partsOf(...args));
}

export async function drain(work: AsyncIterator<unknown>): Promise<void> {
  while (!(await work.next()).done);
}
