import { randomUUID } from 'node:crypto';
import type { RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { UnreadableStream } from '../../../kernel/errors';
import type { EventMetadata, FeedEntry, RecordedEvent, StoredEvent } from '../event-store';

/** Marks one of `count` events that take the place of all up to the revision `after`. */
export interface Copy {
  readonly after: number;
  readonly count: number;
}

/** The JSON in an event's metadata. It is a stored format: never rename or remove a field. */
interface Envelope extends EventMetadata {
  readonly schemaVersion: number;
  readonly version: number;
  readonly occurredAt: string;
  readonly copy?: Copy;
}

const UUID_FORMAT = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** An event as it goes to the server, with its data and metadata as JSON. */
export interface NewEvent {
  readonly id: string;
  readonly type: string;
  readonly data: Uint8Array;
  readonly metadata: Uint8Array;
}

export function encodeEvent(event: StoredEvent, copy?: Copy): NewEvent {
  const { id, type, data, schemaVersion, version, occurredAt } = event;
  // The server's answer to another kind of id looks like an outage, and would be retried for ever.
  if (!UUID_FORMAT.test(id)) throw new TypeError(`The id of a ${type} event is not a UUID.`);
  // For the server's tools. An event that no request caused, as an import, stands for itself.
  const cause = event.metadata.requestId ?? id;
  const metadata = toJson({
    schemaVersion,
    version,
    occurredAt,
    ...metadataOf(event.metadata),
    copy,
    $correlationId: cause,
    $causationId: cause,
  } satisfies Envelope & Fields);
  return { id: id.toLowerCase(), type, data: toJson(data), metadata };
}

/** One of the adapter's own events, which have no metadata. */
export function newEvent(type: string, data: object): NewEvent {
  return { id: randomUUID(), type, data: toJson(data), metadata: new Uint8Array() };
}

export function decodeEvent(event: ServerEvent): RecordedEvent {
  const { id, type, data, metadata } = event;
  if (!isObject(data) || !event.isJson || !isEnvelope(metadata)) {
    throw new UnreadableStream(
      `The event at revision ${event.revision} of ${event.streamId} is damaged, or was not ` +
        'written by Ordertrail.',
    );
  }
  const { schemaVersion, version, occurredAt } = metadata;
  const revision = Number(event.revision);
  return {
    id,
    type,
    schemaVersion,
    version,
    occurredAt,
    data,
    metadata: metadataOf(metadata),
    revision,
  };
}

export function copyMarkOf({ metadata }: ServerEvent): Copy | undefined {
  return isEnvelope(metadata) ? metadata.copy : undefined;
}

/** Nothing for a link, a tombstone, or an event that is damaged or another application's. */
export function summaryOf({ metadata }: ServerEvent): Pick<FeedEntry, 'version' | 'occurredAt'> {
  return isEnvelope(metadata) ? { version: metadata.version, occurredAt: metadata.occurredAt } : {};
}

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function toJson(value: object): Uint8Array {
  const { buffer, byteOffset, length } = Buffer.from(JSON.stringify(value));
  // The protobuf library takes no subclass.
  return new Uint8Array(buffer, byteOffset, length);
}

function metadataOf(metadata: EventMetadata): EventMetadata {
  const { caller, requestId, receipt, receipts, importedAt, unrecordedAfter } = metadata;
  return {
    caller,
    requestId,
    ...(receipt && { receipt: { key: receipt.key, fingerprint: receipt.fingerprint } }),
    ...(receipts && { receipts }),
    ...(importedAt !== undefined && { importedAt }),
    ...(unrecordedAfter !== undefined && { unrecordedAfter }),
  };
}

function isEnvelope(value: unknown): value is Envelope {
  if (!isObject(value)) return false;
  const { schemaVersion, version, occurredAt, caller, requestId, receipt, importedAt } = value;
  return (
    Number.isSafeInteger(schemaVersion) &&
    Number.isSafeInteger(version) &&
    isTime(occurredAt) &&
    (caller === null || typeof caller === 'string') &&
    (requestId === null || typeof requestId === 'string') &&
    (receipt === undefined || isIdempotencyKey(receipt)) &&
    (importedAt === undefined || isTime(importedAt))
  );
}

function isIdempotencyKey(value: unknown): boolean {
  return isObject(value) && typeof value.key === 'string' && typeof value.fingerprint === 'string';
}

function isTime(value: unknown): boolean {
  return typeof value === 'string' && !Number.isNaN(Date.parse(value));
}
