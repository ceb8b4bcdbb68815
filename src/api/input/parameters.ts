import { inField, InvalidValue } from '../../domain/errors';
import { ORDER_STATUSES, type OrderStatus } from '../../domain/order/order-state';
import { requireString } from '../../domain/values/text';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** The largest number that every store's integer column holds. */
export const MAX_INTEGER = 2 ** 31 - 1;

export function parseId(field: string, input: string): string {
  return inField(field, () => {
    if (!UUID.test(input)) throw new InvalidValue('must be a UUID');
    return input.toLowerCase();
  });
}

export function wholeNumber(min: number, max: number): (input: unknown) => number {
  return (input) => {
    const text = requireString(input);
    if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max) {
      throw new InvalidValue(`must be a whole number from ${min} to ${max}`);
    }
    return Number(text);
  };
}

export function parseStatus(input: unknown): OrderStatus {
  const text = requireString(input).toLowerCase();
  const status = ORDER_STATUSES.find((candidate) => candidate === text);
  if (!status) throw new InvalidValue(`must be one of ${ORDER_STATUSES.join(', ')}`);
  return status;
}

export function ifGiven<Value>(
  input: string | undefined,
  parse: (input: string) => Value,
): Value | undefined {
  return input === undefined ? undefined : parse(input);
}
