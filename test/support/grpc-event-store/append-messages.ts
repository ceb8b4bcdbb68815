import * as shared from '@eventstore/db-client/generated/shared_pb';
import { Status } from '@eventstore/db-client/generated/status_pb';
import {
  type AppendReq,
  AppendResp,
  type BatchAppendReq,
  BatchAppendResp,
} from '@eventstore/db-client/generated/streams_pb';
import { Any } from 'google-protobuf/google/protobuf/any_pb';
import type { Answer, Append } from './committer';
import type { Expectation, ProposedEvent } from './event-log';
import { nameOf } from './read-messages';
import { commitTimeout, type Refusal, unknownError } from './refusals';

const UUID_FORMAT = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** The refusals that concern one append of a batched call. Any other ends the call. */
const DETAILS = {
  'access-denied': 'AccessDenied',
  'stream-deleted': 'StreamDeleted',
  'maximum-append-size-exceeded': 'MaximumAppendSizeExceeded',
};

export function plainAppend([header, ...messages]: AppendReq[]): Append {
  const options = header.getOptions()!;
  return {
    stream: nameOf(options.getStreamIdentifier()),
    expected: expectationOf(options, options.getRevision()),
    events: messages.map((message) => eventOf(message.getProposedMessage())),
  };
}

export function batchedAppend(request: BatchAppendReq): Append {
  const options = request.getOptions()!;
  return {
    stream: nameOf(options.getStreamIdentifier()),
    expected: expectationOf(options, options.getStreamPosition()),
    events: request.getProposedMessagesList().map(eventOf),
  };
}

export function plainResponse(answer: Answer): AppendResp | Refusal {
  if (answer.kind === 'timed-out') return commitTimeout();
  if (answer.kind !== 'conflict') {
    const success = new AppendResp.Success().setCurrentRevision(`${answer.last?.revision ?? 0}`);
    return new AppendResp().setSuccess(success);
  }
  const conflict = new AppendResp.WrongExpectedVersion();
  if (answer.currentRevision < 0) conflict.setCurrentNoStream(new shared.Empty());
  else conflict.setCurrentRevision(`${answer.currentRevision}`);
  return new AppendResp().setWrongExpectedVersion(conflict);
}

export function batchedResponse(answer: Answer): BatchAppendResp {
  if (answer.kind === 'timed-out') return failure('Timeout');
  if (answer.kind !== 'conflict') {
    const revision = `${answer.last?.revision ?? 0}`;
    return new BatchAppendResp().setSuccess(
      new BatchAppendResp.Success().setCurrentRevision(revision),
    );
  }
  const conflict = new shared.WrongExpectedVersion();
  if (answer.currentRevision >= 0) conflict.setCurrentStreamRevision(`${answer.currentRevision}`);
  return failure('WrongExpectedVersion', conflict);
}

export function batchedRefusal(refusal: Refusal): BatchAppendResp | undefined {
  const name = DETAILS[refusal.metadata?.get('exception')[0]];
  return name && failure(name);
}

function failure(name: string, details = new shared[name]()): BatchAppendResp {
  const packed = new Any();
  packed.pack(details.serializeBinary(), `event_store.client.${name}`);
  return new BatchAppendResp().setError(new Status().setMessage(name).setDetails(packed));
}

function expectationOf(options, revision: string): Expectation {
  if (options.hasAny()) return 'any';
  if (options.hasStreamExists()) return 'exists';
  return options.hasNoStream() ? -1 : Number(revision);
}

function eventOf(message): ProposedEvent {
  const id = message.getId().getString().toLowerCase();
  if (!UUID_FORMAT.test(id)) throw unknownError('The event id is not a UUID');
  return {
    id,
    type: message.getMetadataMap().get('type'),
    contentType: message.getMetadataMap().get('content-type'),
    data: Buffer.from(message.getData_asU8()),
    metadata: Buffer.from(message.getCustomMetadata_asU8()),
  };
}
