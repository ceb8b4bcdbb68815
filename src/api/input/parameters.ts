import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { inField, InvalidValue } from '../../kernel';
import { requireString } from '../../domain/values/text';
import { parseUuid } from '../../domain/values/uuid';

/** The largest number that every store's integer column holds. */
export const MAX_INTEGER = 2 ** 31 - 1;

export function parseId(field: string, input: string): string {
  return inField(field, () => parseUuid(input));
}

/** For `@Param('name', ParseId)`. */
export class ParseId implements PipeTransform {
  transform(input: string, { data = 'id' }: ArgumentMetadata): string {
    return parseId(data, input);
  }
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
