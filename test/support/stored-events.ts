import { randomUUID } from 'node:crypto';

export const range = (count, from = 0) => Array.from({ length: count }, (_, n) => from + n);
export const revisions = (list) => list.map(({ revision }) => revision);
export const newStream = (category = 'note') => `${category}-${randomUUID()}`;

export const OCCURRED_AT = '2026-01-05T09:30:00.123Z';

export const event = (version = 0, changes = {}) => ({
  id: randomUUID(),
  type: 'ItemAdded',
  schemaVersion: 1,
  version,
  occurredAt: OCCURRED_AT,
  data: { productName: 'Mug ☕' },
  metadata: { caller: null, requestId: null },
  ...changes,
});

export const events = (count, from = 0) => range(count, from).map((version) => event(version));

/** All the events of a read. */
export async function whole(pieces) {
  const all = [];
  for await (const piece of pieces) all.push(...piece);
  return all;
}

export async function wholeFromSnapshot(store, stream) {
  const { snapshot, events, next } = await store.readFromSnapshot(stream);
  const rest = next === undefined ? [] : await whole(store.read(stream, next));
  return { snapshot, events: [...events, ...rest] };
}

export async function readFeed(store, category, position = undefined) {
  const entries = [];
  for (let atEnd = false; !atEnd;) {
    const page = await store.feed(category, position);
    ({ position, atEnd } = page);
    entries.push(...page.entries);
  }
  return { entries, position };
}
