import { STATUS_CODES } from 'node:http';
import { NotFound, type RuleViolation } from 'ordertrail/kernel';
import type { OrderAbsence, OrderRule } from '../domain/order/order-errors';

type Answers<Code extends string, Status> = Record<Code, { status: Status; title: string }>;

/** Every error that the API answers with, by its stable code. The compiler asks for the order's. */
export const PROBLEMS = {
  invalid_request: { status: 400, title: 'The request is not valid' },
  unauthorized: { status: 401, title: 'An API key is needed' },
  forbidden: { status: 403, title: 'The key has too low a role' },
  foreign_origin: { status: 403, title: 'Without API keys, only this machine may call' },
  order_not_found: { status: 404, title: 'There is no such order' },
  item_not_found: { status: 404, title: 'There is no such item' },
  shipment_not_found: { status: 404, title: 'There is no such parcel' },
  transaction_not_found: { status: 404, title: 'There is no such transaction' },
  credit_not_found: { status: 404, title: 'There is no such credit' },
  return_not_found: { status: 404, title: 'There is no such return' },
  version_not_found: { status: 404, title: 'The order has no such version' },
  route_not_found: { status: 404, title: 'There is no such route' },
  request_timeout: { status: 408, title: 'The request did not arrive in time' },
  invalid_status: { status: 409, title: "The order's status does not allow this" },
  order_erased: { status: 409, title: 'An erased order takes no personal data' },
  order_incomplete: { status: 409, title: 'The order lacks an item or a shipping address' },
  order_too_large: { status: 409, title: 'The order would be too large to store' },
  order_unsettled: { status: 409, title: 'Money or goods have yet to move on the order' },
  not_enough_unshipped: { status: 409, title: 'Fewer items than that are unshipped' },
  not_enough_shipped: { status: 409, title: 'Fewer items than that can be returned' },
  transaction_mismatch: { status: 409, title: 'The transaction is recorded with another amount' },
  refund_exceeds_payment: { status: 409, title: 'Refunds would exceed what was captured' },
  credit_exceeds_total: { status: 409, title: 'Less than that is left to credit' },
  too_many_items: { status: 409, title: 'The order holds as many items as it can' },
  too_many_shipments: { status: 409, title: 'The order holds as many parcels as it can' },
  too_many_checkpoints: { status: 409, title: 'The order holds as many checkpoints as it can' },
  too_many_transactions: { status: 409, title: 'The order holds as many transactions as it can' },
  too_many_credits: { status: 409, title: 'The order holds as many credits as it can' },
  too_many_returns: { status: 409, title: 'The order holds as many returns as it can' },
  tracking_number_taken: { status: 409, title: 'The tracking number is taken' },
  history_unavailable: { status: 409, title: 'This history was never recorded' },
  cursor_expired: { status: 410, title: 'The feed cannot go on from this cursor' },
  precondition_failed: { status: 412, title: 'The order has another version' },
  payload_too_large: { status: 413, title: 'The body is too large' },
  unsupported_media_type: { status: 415, title: 'The body must be JSON in UTF-8' },
  expectation_failed: { status: 417, title: 'The Expect header cannot be met' },
  idempotency_key_reused: { status: 422, title: 'The key belongs to another request' },
  rate_limited: { status: 429, title: 'Too many requests' },
  headers_too_large: { status: 431, title: 'The URL or the headers are too large' },
  internal_error: { status: 500, title: 'The service has a fault' },
  unreadable_stream: { status: 500, title: "The order's events cannot be read" },
  store_unavailable: { status: 503, title: 'A store is down or silent' },
  provider_unavailable: { status: 503, title: 'The identity provider is down or silent' },
  event_store_behind: { status: 503, title: 'The event store has lost events' },
  overloaded: { status: 503, title: 'The service is overloaded or stopping' },
} as const satisfies Answers<OrderRule, 409> & Answers<OrderAbsence, 404> & Answers<string, number>;

export type ProblemCode = keyof typeof PROBLEMS;

export interface FieldError {
  readonly field: string;
  readonly message: string;
}

export class Problem extends Error {
  override readonly name = 'Problem';
  readonly status: number;
  readonly title: string;

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly extra: { errors?: readonly FieldError[]; retryAfterSeconds?: number } = {},
  ) {
    super(detail);
    ({ status: this.status, title: this.title } = PROBLEMS[code] ?? PROBLEMS.internal_error);
  }

  static invalid(...errors: FieldError[]): Problem {
    const detail = errors.slice(0, 3).map(({ field, message }) => `${field} ${message}`);
    const more = errors.length > detail.length ? '; and more' : '';
    return new Problem('invalid_request', `${detail.join('; ')}${more}.`, { errors });
  }

  /** Another aggregate's code need not be in the table. */
  static refusal(error: NotFound | RuleViolation): Problem {
    const problem = new Problem(error.code as ProblemCode, error.message);
    if (Object.hasOwn(PROBLEMS, error.code)) return problem;
    const status = error instanceof NotFound ? 404 : 409;
    return Object.assign(problem, { status, title: STATUS_CODES[status] });
  }

  /** RFC 9457. */
  toJSON(): object {
    const { code, status, title, message: detail, extra } = this;
    return {
      type: `urn:ordertrail:problem:${code}`,
      title,
      status,
      detail,
      code,
      errors: extra.errors,
    };
  }
}
