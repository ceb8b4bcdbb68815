import { StreamIdentifier, UUID } from '@eventstore/db-client/generated/shared_pb';
import { ReadReq, ReadResp } from '@eventstore/db-client/generated/streams_pb';
import type { EventLog, LogRecord } from './event-log';

export const nameOf = (identifier: StreamIdentifier | undefined) =>
  identifier ? Buffer.from(identifier.getStreamName_asU8()).toString() : '$all';

const identifierOf = (stream: string) =>
  new StreamIdentifier().setStreamName(Uint8Array.from(Buffer.from(stream)));

export function readResponses(log: EventLog, options: ReadReq.Options): ReadResp[] {
  const backwards = options.getReadDirection() === ReadReq.Options.ReadDirection.BACKWARDS;
  const count = Number(options.getCount());

  const all = options.getAll();
  if (all) {
    const position = all.getPosition()?.getCommitPosition();
    const from = position ? Number(position) : all.hasEnd() ? 'end' : 'start';
    if (options.hasSubscription()) return catchUp(log, from, options);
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

/** A filtered subscription to `$all`, up to where it would go live. It leaves out `from` itself. */
function catchUp(log: EventLog, from, options: ReadReq.Options): ReadResp[] {
  const filter = options.getFilter()!;
  const interval = filter.getMax() * filter.getCheckpointintervalmultiplier();
  const matches = filterOf(options);
  const records = log.readAll(
    { from, backwards: false, count: Infinity },
    ({ position }) => position !== from,
  );
  const responses = records.flatMap((record, index) => [
    ...(matches(record) ? [eventResponse(record)] : []),
    ...((index + 1) % interval === 0 ? [checkpointResponse(record)] : []),
  ]);
  return [
    new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation()),
    ...responses,
    new ReadResp().setCaughtUp(new ReadResp.CaughtUp()),
  ];
}

function checkpointResponse({ position }: LogRecord): ReadResp {
  return new ReadResp().setCheckpoint(
    new ReadResp.Checkpoint().setCommitPosition(`${position}`).setPreparePosition(`${position}`),
  );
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
