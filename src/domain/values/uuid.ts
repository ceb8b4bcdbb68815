import { InvalidValue } from 'ordertrail/kernel';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function parseUuid(input: unknown): string {
  if (typeof input !== 'string' || !UUID.test(input)) throw new InvalidValue('must be a UUID');
  return input.toLowerCase();
}
