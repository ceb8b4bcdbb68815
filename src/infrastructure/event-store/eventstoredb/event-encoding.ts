import type { EventData, RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { UnreadableStream } from '../../../application/store-errors';
import type { EventMetadata, FeedEntry, RecordedEvent, StoredEvent } from '../event-store';

/** The JSON in an event's metadata. It is a stored format: never rename or remove a field. */
interface Envelope extends EventMetadata {
  readonly schemaVersion: number;
  readonly version: number;
  readonly occurredAt: string;
}

const UUID_FORMAT = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function encodeEvent(event: StoredEvent): EventData {
  const { id, type, data, schemaVersion, version, occurredAt } = event;
  const envelope: Envelope = { schemaVersion, version, occurredAt, ...metadataOf(event.metadata) };
  // The server's answer to another kind of id looks like an outage, and would be retried for ever.
  if (!UUID_FORMAT.test(id)) throw new TypeError(`The id of a ${type} event is not a UUID.`);
  // Throws here for a value that JSON cannot hold. In the client that is an unhandled rejection.
  JSON.stringify([data, envelope]);
  return {
    id,
    type,
    contentType: 'application/json',
    data: data as Fields,
    metadata: { ...envelope },
  };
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

/** Nothing for a link, a tombstone, or an event that is damaged or another application's. */
export function summaryOf({ metadata }: ServerEvent): Pick<FeedEntry, 'version' | 'occurredAt'> {
  return isEnvelope(metadata) ? { version: metadata.version, occurredAt: metadata.occurredAt } : {};
}

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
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
    (receipt === undefined || isReceipt(receipt)) &&
    (importedAt === undefined || isTime(importedAt))
  );
}

function isReceipt(value: unknown): boolean {
  return isObject(value) && typeof value.key === 'string' && typeof value.fingerprint === 'string';
}

function isTime(value: unknown): boolean {
  return typeof value === 'string' && !Number.isNaN(Date.parse(value));
}
