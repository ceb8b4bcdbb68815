import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const read = (name) =>
  readFileSync(join(__dirname, '../fixtures', name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** One made-up stream with an event of every type, as it was stored. Lines are only appended. */
export const SAMPLE_EVENTS = read('events.jsonl').map(({ type, schemaVersion, data }, version) => ({
  id: `e${version}`,
  type,
  schemaVersion,
  version,
  occurredAt: new Date(Date.UTC(2026, 0, 10, 0, version)).toISOString(),
  data,
}));

/** What the handlers of each revision made of those events. Lines are only appended. */
export const SAMPLE_SNAPSHOTS = read('snapshots.jsonl');
