import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { inField } from 'ordertrail/kernel';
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
