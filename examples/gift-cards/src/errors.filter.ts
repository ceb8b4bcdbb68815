import { type ArgumentsHost, Catch, HttpException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';

/** By the error's name. Any other is left to Nest, which logs it and answers 500. */
const STATUSES: Record<string, number> = {
  ZodError: 400,
  InvalidValue: 400,
  NotFound: 404,
  RuleViolation: 409,
  HistoryUnavailable: 409,
  PreconditionFailed: 412,
  IdempotencyKeyReused: 422,
  StoreUnavailable: 503,
  EventStoreBehind: 503,
};

@Catch()
export class ErrorsFilter extends BaseExceptionFilter {
  override catch(error: Error & { code?: string }, host: ArgumentsHost): void {
    const status = STATUSES[error.name];
    // A store's own message can name its host.
    const body = { code: error.code, message: status === 503 ? 'Try again.' : error.message };
    super.catch(status ? new HttpException(body, status) : error, host);
  }
}
