import type { Direction, ReadPosition, ReadRevision } from '@eventstore/db-client';
import { createStreamIdentifier } from '@eventstore/db-client/dist/utils';
import { Empty } from '@eventstore/db-client/generated/shared_pb';
import { ReadReq } from '@eventstore/db-client/generated/streams_pb';

const { AllOptions, Position, ReadDirection, StreamOptions, UUIDOption } = ReadReq.Options;

export interface Range {
  readonly fromRevision?: ReadRevision;
  readonly direction?: Direction;
  readonly maxCount: number;
}

export function inStream(stream: string, range: Range): ReadReq {
  const { fromRevision = 'start', direction = 'forwards', maxCount } = range;
  const from = new StreamOptions().setStreamIdentifier(createStreamIdentifier(stream));
  if (fromRevision === 'start') from.setStart(new Empty());
  else if (fromRevision === 'end') from.setEnd(new Empty());
  else from.setRevision(`${fromRevision}`);
  return new ReadReq().setOptions(unfiltered(direction, maxCount).setStream(from));
}

/** The first event of `$all` at or after a position, or the last one before it. */
export function nearestInLog(direction: Direction, position: ReadPosition): ReadReq {
  return new ReadReq().setOptions(unfiltered(direction, 1).setAll(logFrom(position)));
}

export function logFrom(position: ReadPosition): ReadReq.Options.AllOptions {
  if (position === 'start') return new AllOptions().setStart(new Empty());
  if (position === 'end') return new AllOptions().setEnd(new Empty());
  const { commit, prepare } = position;
  return new AllOptions().setPosition(
    new Position().setCommitPosition(`${commit}`).setPreparePosition(`${prepare}`),
  );
}

export function withIdsAsText(): ReadReq.Options {
  return new ReadReq.Options().setUuidOption(new UUIDOption().setString(new Empty()));
}

function unfiltered(direction: Direction, count: number): ReadReq.Options {
  return withIdsAsText()
    .setReadDirection(direction === 'forwards' ? ReadDirection.FORWARDS : ReadDirection.BACKWARDS)
    .setCount(`${count}`)
    .setNoFilter(new Empty());
}
