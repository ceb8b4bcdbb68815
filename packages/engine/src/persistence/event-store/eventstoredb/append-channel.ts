import { randomUUID } from 'node:crypto';
import { unpackToCommandError } from '@eventstore/db-client/dist/streams/appendToStream/unpackError';
import {
  convertToCommandError,
  createStreamIdentifier,
  createUUID,
  parseUUID,
} from '@eventstore/db-client/dist/utils';
import { Empty } from '@eventstore/db-client/generated/shared_pb';
import { BatchAppendReq, type BatchAppendResp } from '@eventstore/db-client/generated/streams_pb';
import type { ClientDuplexStream } from '@grpc/grpc-js';
import { NO_STREAM } from '../event-store';
import type { NewEvent } from './event-encoding';

/** The revision of the stream's last event, `NO_STREAM`, or no condition. */
export type Expected = number | 'any';

interface Waiting {
  readonly stream: string;
  readonly resolve: (revision: number) => void;
  readonly reject: (error: Error) => void;
}

/**
 * Sends appends down one long gRPC call, which costs both ends far less than a call each. The
 * client's own version keeps the appends of all connections in one list, fails them all when one
 * connection breaks, and then throws on their answers. The time-out is `Connection`'s.
 */
export class AppendChannel {
  isOpen = true;

  private readonly waiting = new Map<string, Waiting>();

  constructor(private readonly call: ClientDuplexStream<BatchAppendReq, BatchAppendResp>) {
    call.on('data', (response: BatchAppendResp) => this.answer(response));
    call.on('error', (error) => this.fail(convertToCommandError(error)));
    call.on('end', () => this.fail(new Error('The server ended the call for appends.')));
  }

  /** Resolves to the revision of the last event. */
  append(stream: string, expected: Expected, events: readonly NewEvent[]): Promise<number> {
    const id = randomUUID();
    const options = new BatchAppendReq.Options().setStreamIdentifier(
      createStreamIdentifier(stream),
    );
    if (expected === 'any') options.setAny(new Empty());
    else if (expected === NO_STREAM) options.setNoStream(new Empty());
    else options.setStreamPosition(String(expected));

    this.call.write(
      new BatchAppendReq()
        .setCorrelationId(createUUID(id))
        .setOptions(options)
        .setProposedMessagesList(events.map(toMessage))
        .setIsFinal(true),
    );
    return new Promise((resolve, reject) => this.waiting.set(id, { stream, resolve, reject }));
  }

  private answer(response: BatchAppendResp): void {
    const correlationId = response.getCorrelationId();
    const id = correlationId ? parseUUID(correlationId) : '';
    const waiting = this.waiting.get(id);
    this.waiting.delete(id);
    const error = response.getError();
    if (error) waiting?.reject(unpackToCommandError(error, waiting.stream));
    else waiting?.resolve(Number(response.getSuccess()?.getCurrentRevision()));
  }

  private fail(error: Error): void {
    this.isOpen = false;
    for (const { reject } of this.waiting.values()) reject(error);
    this.waiting.clear();
  }
}

function toMessage({ id, type, data, metadata }: NewEvent): BatchAppendReq.ProposedMessage {
  const message = new BatchAppendReq.ProposedMessage()
    .setId(createUUID(id))
    .setData(data)
    .setCustomMetadata(metadata);
  message.getMetadataMap().set('type', type).set('content-type', 'application/json');
  return message;
}
