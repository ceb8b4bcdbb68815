import type { FastifyRequest } from 'fastify';
import { hash } from 'node:crypto';
import { type ChangeOptions, InvalidValue } from 'ordertrail/kernel';
import { link } from '../paths';

/**
 * A form is saved once, so it needs an id. That is the order's version when it was opened, and a
 * digest of the session: two tabs of one browser show the same form, and two colleagues who share a
 * key do not. The id stays with the form from then on, through conflicts and new sign-ins.
 */
export function newFormId(version: number, { session }: FastifyRequest): string {
  return session ? `${version}-${hash('sha256', session.id).slice(0, 8)}` : String(version);
}

export function parseFormId(input: unknown): string {
  if (typeof input === 'string' && /^\d{1,10}(-[\da-f]{8})?$/.test(input)) return input;
  throw new InvalidValue('must be the id that the console gave the form');
}

/** The options that save a form once, and with which the store can be asked whether it was saved. */
export function onceOnly(path: string, formId: string, request: FastifyRequest): ChangeOptions {
  return {
    caller: request.caller,
    requestId: request.id,
    idempotencyKey: link(path, { version: formId }),
    // The order itself refuses all but a transaction, once it is deleted.
    includeDeleted: true,
  };
}
