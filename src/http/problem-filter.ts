import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  HttpException,
  NotFoundException,
} from '@nestjs/common';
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
import { sendConsolePage } from '../console/layout';
import { consoleTroublePage } from '../console/trouble-page';
import { Problem } from './problem';
import { sendPage, wantsPage } from '../tracking/page';
import { troublePage } from '../tracking/pages';
import { defaultAccess } from './route';

@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    sendProblem(error, http.getRequest(), http.getResponse());
  }
}

export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  // A customer who has mistyped an address needs the shop's page, not a demand for a key.
  const isLost = request.is404 && defaultAccess(request.method) === 'read' && wantsPage(reply);
  const problem = noteFailure(isLost ? new NotFoundException() : error, request);
  const { status } = problem;
  reply.status(status);
  // A body that no one will read would be kept, piece by piece, until this has been sent.
  if (status !== 413) request.raw.resume();
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 429 || status === 503) {
    reply.header('retry-after', problem.extra.retryAfterSeconds ?? 1);
  }
  if (request.routeOptions.config?.isConsole) {
    sendConsolePage(reply, consoleTroublePage(problem, request));
  } else if (isLost || (request.routeOptions.config?.isPage && wantsPage(reply))) {
    sendPage(reply, (visitor) => troublePage(visitor, status));
  } else {
    void reply.type('application/problem+json').send(JSON.stringify(problem));
  }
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
