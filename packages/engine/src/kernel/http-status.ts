import { CursorExpired } from './change-feed';
import * as errors from './errors';

export const HTTP_STATUSES = new Map<abstract new (...args: never[]) => Error, number>([
  [errors.InvalidValue, 400],
  [errors.NotFound, 404],
  [errors.RuleViolation, 409],
  [errors.HistoryUnavailable, 409],
  [CursorExpired, 410],
  [errors.PreconditionFailed, 412],
  [errors.IdempotencyKeyReused, 422],
  [errors.StoreUnavailable, 503],
  [errors.OperatorError, 503],
]);

/** The status that suits one of the engine's errors. Nothing for a fault, which is a 500. */
export function httpStatusOf(error: unknown): number | undefined {
  return [...HTTP_STATUSES].find(([kind]) => error instanceof kind)?.[1];
}
