import { randomUUID } from 'node:crypto';
import { appendTooLarge, invalidPosition, streamDeleted } from './refusals';

export const MAX_APPEND_BYTES = 1024 * 1024;
const RECORD_HEADER_BYTES = 64;

export interface ProposedEvent {
  readonly id: string;
  readonly type: string;
  readonly contentType: string;
  readonly data: Buffer;
  readonly metadata: Buffer;
}

export interface LogRecord extends ProposedEvent {
  readonly stream: string;
  readonly revision: bigint;
  /** A byte offset, as on the real server, so positions are not consecutive. */
  readonly position: number;
  readonly createdAt: number;
}

/** A number is a revision, and -1 is "no stream". */
export type Expectation = number | 'any' | 'exists';

export type AppendOutcome =
  | { readonly accepted: true; readonly last: LogRecord | undefined }
  | { readonly accepted: false; readonly currentRevision: number };

export interface Range {
  readonly from: number | 'start' | 'end';
  readonly backwards: boolean;
  readonly count: number;
}

const TOMBSTONE_REVISION = 2n ** 63n - 1n;

const sizeOf = (event: ProposedEvent) =>
  event.data.length + event.metadata.length + event.type.length * 2;

/** The storage rules of EventStoreDB, with no transport. */
export class EventLog {
  private readonly all: LogRecord[] = [];
  private readonly streams = new Map<string, LogRecord[]>();
  private end = 0;

  constructor(records: readonly LogRecord[] = []) {
    for (const record of records) this.add(record);
  }

  records(): readonly LogRecord[] {
    return [...this.all];
  }

  streamNames(): string[] {
    return [...this.streams.keys()];
  }

  isTombstoned(stream: string): boolean {
    return this.streams.get(stream)?.at(-1)?.revision === TOMBSTONE_REVISION;
  }

  append(
    stream: string,
    expected: Expectation,
    events: readonly ProposedEvent[],
    acceptRepeats = true,
  ): AppendOutcome {
    if (events.reduce((bytes, event) => bytes + sizeOf(event), 0) > MAX_APPEND_BYTES) {
      throw appendTooLarge(MAX_APPEND_BYTES);
    }
    if (this.isTombstoned(stream)) throw streamDeleted(stream);

    const stored = this.streams.get(stream) ?? [];
    const currentRevision = stored.length - 1;
    const conflict = { accepted: false, currentRevision } as const;
    if (expected === 'exists' && stored.length === 0) return conflict;

    // A repeat is told by ids and position alone. Payloads are never compared.
    const earlier = events.map(({ id }, index) => {
      if (typeof expected !== 'number') return stored.find((record) => record.id === id);
      const record = stored[expected + 1 + index];
      return record?.id === id ? record : undefined;
    });
    if (acceptRepeats && earlier[0]) {
      return earlier.every(Boolean) ? { accepted: true, last: earlier.at(-1) } : conflict;
    }
    if (typeof expected === 'number' && expected !== currentRevision) return conflict;

    events.forEach((event, index) => this.write(stream, currentRevision + 1 + index, event));
    return { accepted: true, last: this.streams.get(stream)?.at(-1) };
  }

  tombstone(stream: string): void {
    this.write(stream, TOMBSTONE_REVISION, {
      id: randomUUID(),
      type: '$streamDeleted',
      contentType: 'application/octet-stream',
      data: Buffer.alloc(0),
      metadata: Buffer.alloc(0),
    });
  }

  /** `undefined` if there is no such stream. Both directions include the starting revision. */
  readStream(stream: string, { from, backwards, count }: Range): LogRecord[] | undefined {
    if (this.isTombstoned(stream)) throw streamDeleted(stream);
    const stored = this.streams.get(stream);
    if (!stored) return undefined;

    const start = from === 'start' ? 0 : from === 'end' ? stored.length : from;
    const oldest = this.oldestVisible(stream, stored.length);
    return backwards
      ? stored
          .slice(oldest, start + 1)
          .reverse()
          .slice(0, count)
      : stored.slice(Math.max(start, oldest)).slice(0, count);
  }

  /** Until a scavenge, `$all` still shows what `$maxCount` or a tombstone hides from a stream. */
  readAll({ from, backwards, count }: Range, matches: (record: LogRecord) => boolean): LogRecord[] {
    const position = from === 'start' ? 0 : from === 'end' ? this.end : from;
    const index =
      position >= this.end
        ? this.all.length
        : this.all.findLastIndex((record) => record.position === position);
    if (index < 0) throw invalidPosition();

    const side = backwards ? this.all.slice(0, index).reverse() : this.all.slice(index);
    return side.filter(matches).slice(0, count);
  }

  private oldestVisible(stream: string, length: number): number {
    const settings = this.streams.get(`$$${stream}`)?.at(-1);
    if (!settings) return 0;
    const { $maxCount = length, $tb = 0 } = JSON.parse(settings.data.toString());
    return Math.max(length - $maxCount, $tb);
  }

  private write(stream: string, revision: number | bigint, event: ProposedEvent): void {
    const place = { stream, revision: BigInt(revision), position: this.end };
    this.add({ ...event, ...place, createdAt: Date.now() });
  }

  private add(record: LogRecord): void {
    const stored = this.streams.get(record.stream) ?? [];
    stored.push(record);
    this.streams.set(record.stream, stored);
    this.all.push(record);
    this.end = record.position + RECORD_HEADER_BYTES + sizeOf(record);
  }
}
