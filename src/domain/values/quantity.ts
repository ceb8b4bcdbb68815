import { InvalidValue, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { isAbsent } from './text';

export const Quantity = z.int().brand<'Quantity'>();
export type Quantity = TypeOf<typeof Quantity>;

export const MAX_QUANTITY = 1_000_000;

export function parseQuantity(input: unknown): Quantity {
  if (isAbsent(input)) throw new InvalidValue('is required');
  if (typeof input !== 'number' || !Number.isInteger(input) || input < 1 || input > MAX_QUANTITY) {
    throw new InvalidValue(`must be a whole JSON number from 1 to ${MAX_QUANTITY}`);
  }
  return input as Quantity;
}
