import type { AllStreamRecordedEvent, Position } from '@eventstore/db-client';
import { type Long, parse } from 'protobufjs';

/** What is needed of the server's `ReadResp`. The client's own decoder slows a read by a sixth. */
const SCHEMA = parse(`
  syntax = "proto3";
  message Response {
    Found found = 1;
    LogPosition checkpoint = 3;
    Sign not_found = 4;
    Sign caught_up = 8;
  }
  message Found { Event event = 1; }
  message Event {
    Id id = 1;
    Stream stream = 2;
    uint64 revision = 3;
    uint64 prepare = 4;
    uint64 commit = 5;
    map<string, string> system = 6;
    bytes metadata = 7;
    bytes data = 8;
  }
  message Id { string text = 2; }
  message Stream { string name = 3; }
  message LogPosition { uint64 commit = 1; uint64 prepare = 2; }
  message Sign {}
`).root.lookupType('Response');

interface Message {
  readonly found: { readonly event: EventMessage | null } | null;
  readonly checkpoint: LogPosition | null;
  readonly notFound: object | null;
  readonly caughtUp: object | null;
}

interface LogPosition {
  readonly commit: Long;
  readonly prepare: Long;
}

interface EventMessage extends LogPosition {
  readonly id: { readonly text: string };
  readonly stream: { readonly name: string };
  readonly revision: Long;
  readonly system: Readonly<Partial<Record<string, string>>>;
  readonly metadata: Buffer;
  readonly data: Buffer;
}

/** One message of a read. It says one of these things, or none. */
export interface ReadResponse {
  readonly event?: AllStreamRecordedEvent;
  /** The size of the event's message. */
  readonly bytes?: number;
  readonly checkpoint?: Position;
  readonly isNotFound?: boolean;
  readonly isCaughtUp?: boolean;
}

const TICKS_PER_MS = 10_000n;

export function decodeResponse(bytes: Buffer): ReadResponse {
  const { found, checkpoint, notFound, caughtUp } = SCHEMA.decode(bytes) as unknown as Message;
  if (found?.event) return { event: toEvent(found.event), bytes: bytes.length };
  if (checkpoint) return { checkpoint: toPosition(checkpoint) };
  return { isNotFound: notFound !== null, isCaughtUp: caughtUp !== null };
}

function toEvent(event: EventMessage): AllStreamRecordedEvent {
  const { type = '', created = '0', 'content-type': contentType } = event.system;
  const isJson = contentType === 'application/json';
  return {
    id: event.id.text,
    streamId: event.stream.name,
    revision: toBigInt(event.revision),
    position: toPosition(event),
    type,
    created: new Date(Number(BigInt(created) / TICKS_PER_MS)),
    isJson,
    data: isJson ? jsonIn(event.data) : undefined,
    metadata: jsonIn(event.metadata),
  } as AllStreamRecordedEvent;
}

/** Other applications' events can hold anything. */
function jsonIn(bytes: Buffer): unknown {
  try {
    return bytes.length > 0 ? JSON.parse(bytes.toString()) : undefined;
  } catch {
    return undefined;
  }
}

function toPosition({ commit, prepare }: LogPosition): Position {
  return { commit: toBigInt(commit), prepare: toBigInt(prepare) };
}

function toBigInt({ high, low }: Long): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}
