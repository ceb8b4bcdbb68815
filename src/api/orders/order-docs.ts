import { applyDecorators, HttpCode } from '@nestjs/common';
import { ApiBody, ApiHeader, ApiOperation, ApiParam, ApiResponse } from '@nestjs/swagger';
import { orderIdFor, parseTrackingNumber } from '../../domain/order/tracking-number';
import type { DtoClass } from '../input/fields';
import { Problems } from '../openapi/problems';
import { STAND_IN_IDS } from '../openapi/stand-in-ids';
import type { ProblemCode } from '../../http/problem';
import { EXAMPLE_TRACKING_NUMBER } from './example-story';
import { ImportResultsView } from './import-view';
import { OrderBody } from './order-bodies';
import { OrderView } from './order-view';

/** What any route that reads a store can answer. */
export const STORE_PROBLEMS: ProblemCode[] = [
  'unreadable_stream',
  'store_unavailable',
  'event_store_behind',
  'overloaded',
];

const CHANGE_PROBLEMS: ProblemCode[] = [
  'order_too_large',
  'payload_too_large',
  'unsupported_media_type',
  'idempotency_key_reused',
  ...STORE_PROBLEMS,
];

const header = (description: string): { description: string; schema: { type: string } } => ({
  description,
  schema: { type: 'string' },
});
export const ETAG_HEADER = { ETag: header("The order's version, in quotes.") };
const REPLAYED_HEADER = {
  'Idempotent-Replayed': header('`true` if the request had taken effect before.'),
};
const CHANGE_HEADERS = { ...ETAG_HEADER, ...REPLAYED_HEADER };

export function OrderIdParam(): MethodDecorator {
  const example = orderIdFor(parseTrackingNumber(EXAMPLE_TRACKING_NUMBER));
  return ApiParam({ name: 'id', format: 'uuid', description: "The order's id.", example });
}

export function EntryIdParam(entry: keyof typeof STAND_IN_IDS): MethodDecorator {
  const description = `An id from the order's ${entry}s.`;
  return ApiParam({
    name: `${entry}Id`,
    format: 'uuid',
    description,
    example: STAND_IN_IDS[entry],
  });
}

export function OptionalBody(type: DtoClass): MethodDecorator {
  return ApiBody({ type, required: false });
}

export function ConditionHeaders(): MethodDecorator {
  return applyDecorators(
    ApiHeader({ name: 'If-Match', description: 'Act only if the order has this ETag.' }),
    ApiHeader({ name: 'If-None-Match', description: 'Act only if the order has another ETag.' }),
  );
}

function IdempotencyHeader(): MethodDecorator {
  const description = 'Makes a retry safe. Up to 255 ASCII characters, new for each request.';
  return ApiHeader({ name: 'Idempotency-Key', description });
}

export function CreatesOrder(): MethodDecorator {
  return applyDecorators(
    ApiOperation({ summary: 'Create an order' }),
    OptionalBody(OrderBody),
    IdempotencyHeader(),
    ApiResponse({
      status: 201,
      description: 'The new order.',
      type: OrderView,
      headers: { ...CHANGE_HEADERS, Location: header("The order's path.") },
    }),
    Problems(
      'tracking_number_taken',
      'transaction_mismatch',
      'refund_exceeds_payment',
      ...CHANGE_PROBLEMS,
    ),
  );
}

export function ImportsOrders(): MethodDecorator {
  return applyDecorators(
    HttpCode(200),
    ApiOperation({
      summary: 'Bring in old orders from another system',
      description:
        'Each is stored whole or not at all, and one that is refused stops no other. Sending an ' +
        'order again is safe, so after a 503 send the same request. Each leaves one entry in the ' +
        'feed, `order.imported`, which a webhook gets only if it lists that type.',
    }),
    IdempotencyHeader(),
    ApiResponse({
      status: 200,
      description: 'What became of each order.',
      type: ImportResultsView,
      headers: REPLAYED_HEADER,
    }),
    Problems(...CHANGE_PROBLEMS.filter((code) => code !== 'order_too_large')),
  );
}

export function ChangesOrder(
  summary: string,
  allowedWhile: string,
  { status = 200, problems = [] }: { status?: number; problems?: ProblemCode[] } = {},
): MethodDecorator {
  const answer =
    status === 204 ? { description: 'Done.' } : { description: 'The order.', type: OrderView };
  return applyDecorators(
    HttpCode(status),
    ApiOperation({ summary, description: `Allowed while the order is ${allowedWhile}.` }),
    OrderIdParam(),
    ConditionHeaders(),
    IdempotencyHeader(),
    ApiResponse({ status, headers: CHANGE_HEADERS, ...answer }),
    Problems(
      'order_not_found',
      'invalid_status',
      ...problems,
      'precondition_failed',
      ...CHANGE_PROBLEMS,
    ),
  );
}
