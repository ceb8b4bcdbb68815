import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  CursorExpired,
  EventStoreBehind,
  HistoryUnavailable,
  IdempotencyKeyReused,
  InvalidValue,
  NotFound,
  OperatorError,
  PreconditionFailed,
  RuleViolation,
  StoreUnavailable,
  UnreadableStream,
} from 'ordertrail/kernel';
import { StillIndexing } from '../application/ports/order-ports';
import { Problem, type ProblemCode } from './problem';

declare module 'fastify' {
  interface FastifyRequest {
    failure: { readonly code: ProblemCode; readonly cause: unknown } | null;
  }
}

/** How a face shows errors to a browser. Its module registers it with `usePage`. */
export interface ErrorPage {
  /** Whether this page is the answer to the request, if that fails. */
  covers(reply: FastifyReply): boolean;
  send(error: unknown, reply: FastifyReply): void;
}

/**
 * Answers every error, as a problem in JSON unless a face has a page for it. A filter on the face's
 * controllers would miss the errors of hooks and of unknown addresses, which reach no controller.
 */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  readonly #pages: ErrorPage[] = [];

  usePage(page: ErrorPage): void {
    this.#pages.push(page);
  }

  catch(error: unknown, host: ArgumentsHost): void {
    this.send(error, host.switchToHttp().getResponse());
  }

  send(error: unknown, reply: FastifyReply): void {
    const page = this.#pages.find((candidate) => candidate.covers(reply));
    if (page) return page.send(error, reply);
    const problem = failWith(error, reply);
    void reply.type('application/problem+json').send(JSON.stringify(problem));
  }
}

/** Sets the error's status and headers, and leaves the body to the caller. */
export function failWith(error: unknown, reply: FastifyReply): Problem {
  const problem = noteFailure(error, reply.request);
  const { status } = problem;
  reply.status(status);
  // A body that no one will read would be kept, piece by piece, until this has been sent.
  if (status !== 413) reply.request.raw.resume();
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 429 || status === 503) {
    reply.header('retry-after', problem.extra.retryAfterSeconds ?? 1);
  }
  return problem;
}

/** The cause can name a host, so it goes to the log and not to the caller. */
export function noteFailure(error: unknown, request: FastifyRequest): Problem {
  const problem = toProblem(error);
  request.failure = { code: problem.code, cause: problem.status >= 500 ? error : undefined };
  return problem;
}

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof InvalidValue) {
    return Problem.invalid({ field: error.field, message: error.message });
  }
  // The order's own tables take every valid order, so this is for the operator, who has the log.
  if (error instanceof RuleViolation && error.code === 'order_row_refused') return internalError();
  if (error instanceof NotFound || error instanceof RuleViolation) return Problem.refusal(error);
  if (error instanceof PreconditionFailed) return new Problem('precondition_failed', error.message);
  if (error instanceof HistoryUnavailable) return new Problem('history_unavailable', error.message);
  if (error instanceof CursorExpired) return new Problem('cursor_expired', error.message);
  if (error instanceof IdempotencyKeyReused) {
    return new Problem('idempotency_key_reused', error.message);
  }
  if (error instanceof UnreadableStream) {
    return new Problem('unreadable_stream', 'The log names the stream and the cause.');
  }
  if (error instanceof EventStoreBehind) {
    return new Problem('event_store_behind', 'It has to be restored, or filled from the rows.');
  }
  if (error instanceof StillIndexing) return new Problem('store_unavailable', error.message);
  if (error instanceof StoreUnavailable || error instanceof OperatorError) {
    return new Problem(
      'store_unavailable',
      'Try again shortly. A change may have been stored: repeat it with the same Idempotency-Key.',
    );
  }
  return fromFramework(error);
}

function fromFramework(error: unknown): Problem {
  const status =
    error instanceof HttpException
      ? error.getStatus()
      : (error as { statusCode?: number }).statusCode;
  if (status === 404) return new Problem('route_not_found', 'See /docs for the routes.');
  if (status !== undefined && status >= 400 && status < 500) {
    return Problem.invalid({
      field: 'request',
      message: `is malformed: ${(error as Error).message}`,
    });
  }
  return internalError();
}

function internalError(): Problem {
  return new Problem('internal_error', 'The log has the cause, under this request id.');
}
