import { type ArgumentsHost, Catch, HttpException, Logger } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { HTTP_STATUSES, httpStatusOf } from '../kernel/http-status';

/** Answers an HTTP request that fails with one of the engine's errors. It leaves any other to Nest. */
@Catch(...HTTP_STATUSES.keys())
export class PersistenceErrorsFilter extends BaseExceptionFilter {
  override catch(error: Error & { code?: string; field?: string }, host: ArgumentsHost): void {
    const statusCode = httpStatusOf(error)!;
    const { code, field } = error;
    if (statusCode === 503) new Logger('Persistence').error(error.message);
    // A store's own message can name its host, so that goes to the log alone.
    const message =
      statusCode === 503 ? 'Try again shortly.' : `${field ?? ''} ${error.message}`.trim();
    super.catch(new HttpException({ statusCode, code, message }, statusCode), host);
  }
}
