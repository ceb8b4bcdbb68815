/**
 * Works through the items, `size` at a time. Calls that start together share their queries and
 * commits. After a failure, the rest of that part is waited for, so that nothing is left running.
 */
export async function inParts<Item>(
  items: readonly Item[],
  size: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  for (let start = 0; start < items.length; start += size) {
    const results = await Promise.allSettled(items.slice(start, start + size).map(work));
    const failure = results.find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
  }
}
