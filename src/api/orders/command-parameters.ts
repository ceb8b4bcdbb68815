import { createParamDecorator } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { ChangeOptions } from 'ordertrail/kernel';
import { parseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { Problem } from '../../http/problem';
import { ifMatch, ifNoneMatch } from './conditions';

// Nest runs pipes from a handler's last parameter to its first. These come first, so a fault in the
// body or in another id is the one that is told.
const FromRequest = createParamDecorator((_: unknown, context) =>
  context.switchToHttp().getRequest<FastifyRequest>(),
);

/** Who asks, under what conditions, and whether this may be a retry. */
export const Options = (): ParameterDecorator => FromRequest({ transform: optionsOf });

export interface OrderTarget {
  readonly id: string;
  readonly options: ChangeOptions;
}

/** For a command that takes no fields: any that is sent is refused. */
export class NoBody {}

/** The id of the order that the path names, with the command's `Options`. */
export function Target(body?: typeof NoBody): ParameterDecorator {
  const transform = (request: FastifyRequest<{ Params: { id: string } }>): OrderTarget => {
    if (body) new Validated().transform(request.body, { type: 'body', metatype: body });
    return { id: parseId('id', request.params.id), options: optionsOf(request) };
  };
  return FromRequest({ transform });
}

function optionsOf(request: FastifyRequest): ChangeOptions {
  const { method, body = {} } = request;
  const mustMatch = ifMatch(request.headers);
  const mustNotMatch = ifNoneMatch(request.headers);
  const idempotencyKey = keyOf(request);
  return {
    caller: request.caller,
    requestId: request.id,
    idempotencyKey,
    request: idempotencyKey && [method, request.routeOptions.url, idsIn(request), body],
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
