import { isDeepStrictEqual } from 'node:util';
import { InvalidValue } from 'ordertrail/kernel';
import { Pace } from '../../application/pace';
import type { NumberedOrder } from '../../domain/order/importing/old-order';
import { parseTrackingNumber } from '../../domain/order/tracking-number';
import { isObject } from '../input/fields';
import { Validated } from '../input/validation.pipe';
import { Problem } from '../../http/problem';
import { OldOrderBody } from './import-bodies';

/**
 * Each order of an import, or why it is refused. A tracking number belongs to the first order that
 * has it, even if that one has a fault: once mended, it would otherwise be taken for a repeat.
 */
export async function parseOldOrders(
  inputs: readonly unknown[],
): Promise<(NumberedOrder | Problem)[]> {
  const parsed = await new Pace().map(inputs, parse);
  const numbers = inputs.map(numberOf);
  return parsed.map((order, index) => {
    const first = numbers.indexOf(numbers[index]);
    if (order instanceof Problem || isDeepStrictEqual(order, parsed[first])) return order;
    const message = `is also that of orders[${first}] in this request, which is a different order`;
    return Problem.invalid({ field: 'trackingNumber', message });
  });
}

/** Refuses it with a `Problem`. */
export function parseOldOrder(input: unknown): NumberedOrder {
  if (!isObject(input)) throw Problem.invalid({ field: 'order', message: 'must be an object' });
  return new Validated().transform(input, {
    type: 'body',
    metatype: OldOrderBody,
  }) as NumberedOrder;
}

function parse(input: unknown): NumberedOrder | Problem {
  try {
    return parseOldOrder(input);
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

function numberOf(input: unknown): string | undefined {
  try {
    return isObject(input) ? parseTrackingNumber(input.trackingNumber) : undefined;
  } catch (error) {
    if (error instanceof InvalidValue) return undefined;
    throw error;
  }
}
