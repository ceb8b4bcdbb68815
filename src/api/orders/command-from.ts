import type { FastifyRequest } from 'fastify';
import type { ChangeOptions } from '../../kernel';
import { Problem } from '../problem';
import { ifMatch, ifNoneMatch } from './conditions';

/** Who asks, under what conditions, and whether this may be a retry. */
export function commandFrom(request: FastifyRequest, body: object): ChangeOptions {
  const mustMatch = ifMatch(request.headers);
  const mustNotMatch = ifNoneMatch(request.headers);
  const idempotencyKey = keyOf(request);
  return {
    caller: request.caller,
    requestId: request.id,
    idempotencyKey,
    request: idempotencyKey && [request.method, request.routeOptions.url, idsIn(request), body],
    expectedVersion: (version) =>
      mustMatch?.(version) !== false && mustNotMatch?.(version) !== true,
  };
}

function keyOf(request: FastifyRequest): string | undefined {
  const header = request.headers['idempotency-key'];
  if (header === undefined) return undefined;
  const key = String(header).replace(/^"(.*)"$/, '$1');
  if (!/^[ -~]{1,255}$/.test(key)) {
    const message = 'must be 1 to 255 printable ASCII characters';
    throw Problem.invalid({ field: 'Idempotency-Key', message });
  }
  return key;
}

function idsIn({ params }: FastifyRequest): string {
  return Object.values(params as Record<string, string>)
    .join()
    .toLowerCase();
}
