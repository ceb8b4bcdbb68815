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
  | {
      readonly kind: 'written' | 'repeated';
      readonly last: LogRecord | undefined;
      readonly undeletion?: LogRecord;
    }
  | { readonly kind: 'conflict'; readonly currentRevision: number };

export interface Range {
  readonly from: number | 'start' | 'end';
  readonly backwards: boolean;
  readonly count: number;
}

/** A tombstone's revision, and the `$tb` of a deleted stream. */
const DELETED = 2n ** 63n - 1n;
const SCAVENGE_POINTS = '$scavengePoints';

const sizeOf = (event: ProposedEvent) =>
  event.data.length + event.metadata.length + event.type.length * 2;
const ownerOf = (stream: string) => stream.replace(/^\$\$/, '');
const lastRevision = (records: readonly LogRecord[]) => Number(records.at(-1)?.revision ?? -1);
const settingsIn = (records: readonly LogRecord[]) => JSON.parse(`${records.at(-1)?.data ?? '{}'}`);

/** A string is stored as it is, anything else as JSON. */
export function proposed(type: string, data: unknown = '', metadata: unknown = ''): ProposedEvent {
  const bytes = (value: unknown) =>
    Buffer.from(typeof value === 'string' ? value : JSON.stringify(value));
  const contentType = 'application/json';
  return { id: randomUUID(), type, contentType, data: bytes(data), metadata: bytes(metadata) };
}

/**
 * The storage rules of EventStoreDB, with no transport. A writer sees all that was written, and a
 * reader only what was committed.
 */
export class EventLog {
  private all: LogRecord[] = [];
  private readonly streams = new Map<string, LogRecord[]>();
  private end = 0;
  private committedEnd = 0;

  constructor(records: readonly LogRecord[] = []) {
    for (const record of records) this.add(record);
    this.commit();
  }

  records(): readonly LogRecord[] {
    return [...this.all];
  }

  streamNames(): string[] {
    return [...this.streams.keys()];
  }

  /** Commits all records, or those up to the given one. */
  commit(last?: LogRecord): void {
    this.committedEnd = Math.max(this.committedEnd, last ? last.position + 1 : this.end);
  }

  isCommitted(record: LogRecord | undefined): boolean {
    return !record || record.position < this.committedEnd;
  }

  append(stream: string, expected: Expectation, events: readonly ProposedEvent[]): AppendOutcome {
    if (events.reduce((bytes, event) => bytes + sizeOf(event), 0) > MAX_APPEND_BYTES) {
      throw appendTooLarge(MAX_APPEND_BYTES);
    }
    const stored = this.written(stream);
    // The real writer remembers a metadata stream that it has written, and asks no further.
    const isRemembered = stream !== ownerOf(stream) && stored.length > 0;
    if (this.isTombstoned(stream) && !isRemembered) throw streamDeleted(stream);

    const currentRevision = lastRevision(stored);
    const conflict = { kind: 'conflict', currentRevision } as const;
    if (expected === 'exists' && stored.length === 0) return conflict;

    // A repeat is told by ids and position alone. Payloads are never compared.
    const earlier = events.map(({ id }, index) =>
      stored.find(
        (record) =>
          record.id === id &&
          (typeof expected !== 'number' || Number(record.revision) === expected + 1 + index),
      ),
    );
    if (earlier[0]) {
      return earlier.every(Boolean) ? { kind: 'repeated', last: earlier.at(-1) } : conflict;
    }

    const owner = ownerOf(stream);
    const wasDeleted = settingsIn(this.written(`$$${owner}`)).$tb >= DELETED;
    const fits = expected === currentRevision || (expected === -1 && wasDeleted);
    if (typeof expected === 'number' && !fits) return conflict;

    // Any write to a deleted stream, or to its metadata, makes it a truncated one.
    const $tb = lastRevision(this.written(owner)) + 1;
    for (const event of events) this.write(stream, event);
    const last = this.written(stream).at(-1);
    if (wasDeleted) {
      const settings = { ...settingsIn(this.written(`$$${owner}`)), $tb };
      this.write(`$$${owner}`, proposed('$metadata', settings));
    }
    return { kind: 'written', last, undeletion: wasDeleted ? this.all.at(-1) : undefined };
  }

  /** It replaces all of the stream's metadata. */
  delete(stream: string): void {
    this.write(`$$${stream}`, proposed('$metadata', `{"$tb":${DELETED}}`));
    this.commit();
  }

  tombstone(stream: string): void {
    const contentType = 'application/octet-stream';
    this.write(stream, { ...proposed('$streamDeleted'), contentType }, DELETED);
    this.commit();
  }

  /** Removes what no stream shows, except each stream's last event. */
  scavenge(): void {
    this.write(SCAVENGE_POINTS, proposed('$scavengePoint', {}));
    this.commit();
    for (const [stream, stored] of this.streams) {
      const shown = this.isTombstoned(stream) ? [] : (this.shown(stream) ?? []);
      this.streams.set(stream, shown.length > 0 ? shown : stored.slice(-1));
    }
    this.all = [...this.streams.values()].flat().sort((a, b) => a.position - b.position);
  }

  /** `undefined` if there is no such stream. Both directions include the starting revision. */
  readStream(stream: string, { from, backwards, count }: Range): LogRecord[] | undefined {
    if (this.isTombstoned(stream)) throw streamDeleted(stream);
    const start = from === 'start' ? 0 : from === 'end' ? Infinity : from;
    const shown = this.shown(stream);
    const side = backwards
      ? shown?.filter(({ revision }) => revision <= start).reverse()
      : shown?.filter(({ revision }) => revision >= start);
    return side?.slice(0, count);
  }

  /** Until a scavenge, `$all` still shows what a stream hides. Backwards, `from` is left out. */
  readAll({ from, backwards, count }: Range, matches: (record: LogRecord) => boolean): LogRecord[] {
    const start = from === 'start' ? 0 : from === 'end' ? this.end : from;
    const scavengedEnd = this.written(SCAVENGE_POINTS).at(-1)?.position ?? 0;
    const isValid =
      start <= scavengedEnd ||
      start >= this.end ||
      this.all.some(({ position }) => position === start);
    if (!isValid) throw invalidPosition();

    const side = backwards
      ? this.all.filter(({ position }) => position < start).reverse()
      : this.all.filter(({ position }) => position >= start);
    return side.filter((record) => this.isCommitted(record) && matches(record)).slice(0, count);
  }

  private written(stream: string): LogRecord[] {
    return this.streams.get(stream) ?? [];
  }

  private committed(stream: string): LogRecord[] {
    return this.written(stream).filter((record) => this.isCommitted(record));
  }

  private isTombstoned(stream: string): boolean {
    return this.written(ownerOf(stream)).at(-1)?.revision === DELETED;
  }

  private shown(stream: string): LogRecord[] | undefined {
    const stored = this.committed(stream);
    const settings = stream.startsWith('$$')
      ? { $maxCount: 1 }
      : settingsIn(this.committed(`$$${stream}`));
    const { $tb = 0, $maxCount = Infinity, $maxAge = Infinity } = settings;
    if (stored.length === 0 || $tb >= DELETED) return undefined;
    const first = Math.max($tb, lastRevision(stored) + 1 - $maxCount);
    const oldest = Date.now() - $maxAge * 1000;
    return stored.filter(({ revision, createdAt }) => revision >= first && createdAt >= oldest);
  }

  private write(
    stream: string,
    event: ProposedEvent,
    revision = BigInt(lastRevision(this.written(stream)) + 1),
  ): void {
    this.add({ ...event, stream, revision, position: this.end, createdAt: Date.now() });
  }

  private add(record: LogRecord): void {
    const stored = this.written(record.stream);
    stored.push(record);
    this.streams.set(record.stream, stored);
    this.all.push(record);
    this.end = record.position + RECORD_HEADER_BYTES + sizeOf(record);
  }
}
