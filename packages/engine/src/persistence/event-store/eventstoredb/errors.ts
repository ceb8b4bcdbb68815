import {
  AccessDeniedError,
  DeadlineExceededError,
  MaxAppendSizeExceededError,
  StreamDeletedError,
  WrongExpectedVersionError,
} from '@eventstore/db-client';
import { status } from '@grpc/grpc-js';
import {
  OperatorError,
  StoreUnavailable,
  UnreadableStream,
  WriteConflict,
} from '../../../kernel/errors';
import { command } from '../../config/vocabulary';
import { NO_STREAM } from '../event-store';
import { aggregateIdIn } from './successors';

/** The server answered, with an error of no known kind. The connection itself is sound. */
export class UnexplainedFailure extends StoreUnavailable {}

export class Tombstoned extends UnreadableStream {
  constructor(readonly stream: string) {
    const id = aggregateIdIn(stream);
    const remedy =
      id &&
      ` ${command('resolve', { ids: [id], keep: 'rows' })} sets it aside, and goes on from the rows.`;
    super(`The stream ${stream} is tombstoned in EventStoreDB.${remedy ?? ''}`);
  }
}

/** What a call does to its stream, by the name of the right that it needs. */
export type Right = '$r' | '$w' | '$d';

export class RevisionConflict extends WriteConflict {
  constructor(
    stream: string,
    /** It counts events that are hidden, and those that are still being committed. */
    readonly actualRevision: number,
  ) {
    super(`The stream ${stream} is not at the expected revision.`);
  }
}

/** The server did not accept the user and password. */
export function isRefusal(error: unknown): boolean {
  return (error as { code?: status }).code === status.UNAUTHENTICATED;
}

/** The client's error is never kept as the cause: it carries raw gRPC metadata into logs. */
export function translateError(error: unknown, stream: string, right: Right = '$r'): Error {
  if (error instanceof StoreUnavailable || error instanceof OperatorError) return error;
  const { code, message = '' } = error as { code?: status; message?: string };

  if (error instanceof WrongExpectedVersionError) {
    const { actualVersion } = error;
    return new RevisionConflict(
      stream,
      actualVersion === 'no_stream' ? NO_STREAM : Number(actualVersion),
    );
  }
  if (error instanceof StreamDeletedError) return new Tombstoned(stream);
  // The client has no error class for the limit on one event.
  if (error instanceof MaxAppendSizeExceededError || /MaximumAppendEventSize/.test(message)) {
    return new UnreadableStream(`An append to ${stream} is over the size limit of EventStoreDB.`);
  }
  if (isRefusal(error)) {
    return new OperatorError(
      'EventStoreDB refused the credentials. Check the user and the password in the connection ' +
        'string; special characters must be percent-encoded.',
    );
  }
  if (error instanceof AccessDeniedError || code === status.PERMISSION_DENIED) {
    const name = stream.replace(/^\$\$/, '');
    const needed = name === stream ? right : right.replace('$', '$m');
    const usually = name === '$all' ? ' By default only members of $admins have it.' : '';
    return new OperatorError(
      `EventStoreDB denied access to ${name}: the user lacks the right ${needed}. Grant it, or ` +
        `put a user who has it in the connection string.${usually}`,
    );
  }
  if (error instanceof DeadlineExceededError) {
    return new StoreUnavailable(`EventStoreDB did not finish with ${stream} in time.`);
  }
  return code === status.UNKNOWN
    ? new UnexplainedFailure(`EventStoreDB failed on ${stream}: ${message}`)
    : new StoreUnavailable(`EventStoreDB is unavailable: ${message}`);
}
