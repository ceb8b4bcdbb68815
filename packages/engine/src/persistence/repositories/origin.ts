import { hash } from 'node:crypto';
import type { CreateOptions } from '../../kernel/aggregate-store';
import type { Origin } from '../../kernel/repository';

/** `subject` stands for the request where the caller has not given one. */
export function originOf(options: CreateOptions, subject: readonly string[]): Origin {
  const { idempotencyKey, request = subject, caller = null, requestId = null } = options;
  if (idempotencyKey === undefined) return { caller, requestId };
  const digests = { key: digest([caller, idempotencyKey]), fingerprint: digest(request) };
  return { caller, requestId, idempotencyKey: digests };
}

/** Digests are stored, so they depend neither on the order of fields nor on absent ones. */
function digest(json: unknown): string {
  const sorted = (_name: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const replacer = (name: string, value: unknown): unknown =>
    typeof value === 'bigint' ? value.toString() : sorted(name, value);
  return hash('sha256', JSON.stringify(json, replacer));
}
