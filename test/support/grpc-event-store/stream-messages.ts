import { Empty, StreamIdentifier, UUID } from '@eventstore/db-client/generated/shared_pb';
import {
  AppendReq,
  AppendResp,
  ReadReq,
  ReadResp,
} from '@eventstore/db-client/generated/streams_pb';
import { status } from '@grpc/grpc-js';
import type { AppendOutcome, EventLog, Expectation, LogRecord, ProposedEvent } from './event-log';
import { Refusal, unknownError } from './refusals';

const UUID_FORMAT = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export const nameOf = (identifier: StreamIdentifier | undefined) =>
  identifier ? Buffer.from(identifier.getStreamName_asU8()).toString() : '$all';

const identifierOf = (stream: string) =>
  new StreamIdentifier().setStreamName(Uint8Array.from(Buffer.from(stream)));

export function expectationOf(options: AppendReq.Options): Expectation {
  if (options.hasAny()) return 'any';
  if (options.hasStreamExists()) return 'exists';
  return options.hasNoStream() ? -1 : Number(options.getRevision());
}

export function proposedEventOf(request: AppendReq): ProposedEvent {
  const message = request.getProposedMessage()!;
  const id = message.getId()!.getString().toLowerCase();
  if (!UUID_FORMAT.test(id)) throw unknownError('The event id is not a UUID');
  return {
    id,
    type: message.getMetadataMap().get('type')!,
    contentType: message.getMetadataMap().get('content-type')!,
    data: Buffer.from(message.getData_asU8()),
    metadata: Buffer.from(message.getCustomMetadata_asU8()),
  };
}

export function appendResponse(expected: Expectation, outcome: AppendOutcome): AppendResp {
  if (outcome.kind !== 'conflict') {
    const success = new AppendResp.Success();
    if (outcome.last) {
      const position = String(outcome.last.position);
      success.setCurrentRevision(String(outcome.last.revision));
      success.setPosition(
        new AppendResp.Position().setCommitPosition(position).setPreparePosition(position),
      );
    } else {
      success.setNoStream(new Empty()).setNoPosition(new Empty());
    }
    return new AppendResp().setSuccess(success);
  }

  const conflict = new AppendResp.WrongExpectedVersion();
  if (outcome.currentRevision < 0) conflict.setCurrentNoStream(new Empty());
  else conflict.setCurrentRevision(String(outcome.currentRevision));
  if (expected === 'any') conflict.setExpectedAny(new Empty());
  else if (expected === 'exists') conflict.setExpectedStreamExists(new Empty());
  else if (expected < 0) conflict.setExpectedNoStream(new Empty());
  else conflict.setExpectedRevision(String(expected));
  return new AppendResp().setWrongExpectedVersion(conflict);
}

export function readResponses(log: EventLog, options: ReadReq.Options): ReadResp[] {
  if (options.hasSubscription()) {
    throw new Refusal(status.UNIMPLEMENTED, 'The test server has no subscriptions');
  }
  const backwards = options.getReadDirection() === ReadReq.Options.ReadDirection.BACKWARDS;
  const count = Number(options.getCount());

  const all = options.getAll();
  if (all) {
    const position = all.getPosition()?.getCommitPosition();
    const from = position ? Number(position) : all.hasEnd() ? 'end' : 'start';
    return log.readAll({ from, backwards, count }, filterOf(options)).map(eventResponse);
  }

  const stream = options.getStream()!;
  const name = nameOf(stream.getStreamIdentifier());
  const from = stream.hasRevision() ? Number(stream.getRevision()) : stream.hasEnd() ? 'end' : 0;
  const records = log.readStream(name, { from, backwards, count });
  if (records) return records.map(eventResponse);
  const notFound = new ReadResp.StreamNotFound().setStreamIdentifier(identifierOf(name));
  return [new ReadResp().setStreamNotFound(notFound)];
}

function filterOf(options: ReadReq.Options): (record: LogRecord) => boolean {
  const filter = options.getFilter();
  const expression = filter?.getStreamIdentifier() ?? filter?.getEventType();
  if (!filter || !expression) return () => true;
  return (record) => {
    const text = filter.hasEventType() ? record.type : record.stream;
    return expression.getRegex()
      ? new RegExp(expression.getRegex()).test(text)
      : expression.getPrefixList().some((prefix) => text.startsWith(prefix));
  };
}

function eventResponse(record: LogRecord): ReadResp {
  const position = String(record.position);
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new UUID().setString(record.id))
    .setStreamIdentifier(identifierOf(record.stream))
    .setStreamRevision(String(record.revision))
    .setCommitPosition(position)
    .setPreparePosition(position)
    .setData(new Uint8Array(record.data))
    .setCustomMetadata(new Uint8Array(record.metadata));
  event
    .getMetadataMap()
    .set('type', record.type)
    .set('content-type', record.contentType)
    .set('created', `${record.createdAt}0000`);
  return new ReadResp().setEvent(
    new ReadResp.ReadEvent().setEvent(event).setCommitPosition(position),
  );
}
