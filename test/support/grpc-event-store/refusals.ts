import { Metadata, status } from '@grpc/grpc-js';

/** A gRPC error status, with the trailers from which a client tells its kind. */
export class Refusal extends Error {
  readonly metadata = new Metadata();

  constructor(
    readonly code: status,
    readonly details: string,
    trailers: Record<string, string> = {},
  ) {
    super(details);
    for (const [key, value] of Object.entries(trailers)) this.metadata.set(key, value);
  }
}

export const unavailable = () => new Refusal(status.UNAVAILABLE, 'The server is not ready');

export const unauthenticated = () => new Refusal(status.UNAUTHENTICATED, 'Unauthenticated');

export const accessDenied = () =>
  new Refusal(status.PERMISSION_DENIED, 'Access denied', { exception: 'access-denied' });

export const streamDeleted = (stream: string) =>
  new Refusal(status.FAILED_PRECONDITION, `The stream ${stream} is deleted`, {
    exception: 'stream-deleted',
    'stream-name': stream,
  });

export const appendTooLarge = (limit: number) =>
  new Refusal(status.INVALID_ARGUMENT, `The append is over ${limit} bytes`, {
    exception: 'maximum-append-size-exceeded',
    'maximum-append-size': String(limit),
  });

export const notLeader = (leaderPort: number) =>
  new Refusal(status.NOT_FOUND, 'Another node leads', {
    exception: 'not-leader',
    'leader-endpoint-host': '127.0.0.1',
    'leader-endpoint-port': String(leaderPort),
  });

export const commitTimeout = () =>
  new Refusal(status.ABORTED, 'Operation timed out: Commit phase timeout.');

export const invalidPosition = () =>
  new Refusal(status.UNKNOWN, 'Unexpected ReadAllResult: InvalidPosition');

export const unknownError = (details = 'Internal server error') =>
  new Refusal(status.UNKNOWN, details);
