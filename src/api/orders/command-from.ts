import type { FastifyRequest } from 'fastify';
import { hash } from 'node:crypto';
import type { Command } from '../../application/order-commands';
import type { Receipt } from '../../kernel';
import { isObject } from '../input/fields';
import { Problem } from '../problem';
import { ifMatch, ifNoneMatch } from './conditions';

/** Who asks, under what conditions, and whether this may be a retry. */
export function commandFrom(request: FastifyRequest, body: object): Command {
  const mustMatch = ifMatch(request.headers);
  const mustNotMatch = ifNoneMatch(request.headers);
  return {
    caller: request.caller,
    requestId: request.id,
    receipt: receiptFor(request, body),
    precondition: (version) => mustMatch?.(version) !== false && mustNotMatch?.(version) !== true,
  };
}

function receiptFor(request: FastifyRequest, body: object): Receipt | undefined {
  const header = request.headers['idempotency-key'];
  if (header === undefined) return undefined;
  const key = String(header).replace(/^"(.*)"$/, '$1');
  if (!/^[ -~]{1,255}$/.test(key)) {
    const message = 'must be 1 to 255 printable ASCII characters';
    throw Problem.invalid({ field: 'Idempotency-Key', message });
  }
  const ids = Object.values(request.params as Record<string, string>)
    .join()
    .toLowerCase();
  return {
    key: digest([request.caller, key]),
    fingerprint: digest([request.method, request.routeOptions.url, ids, body]),
  };
}

/** Digests are stored, so they depend neither on the order of fields nor on absent ones. */
function digest(parts: readonly unknown[]): string {
  const sorted = (_name: string, value: unknown): unknown =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return hash('sha256', JSON.stringify(parts, sorted));
}
