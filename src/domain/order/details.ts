import { z } from 'zod';
import type { TypeOf } from '../../kernel';
import { parseEmail } from '../values/email';
import { type Input, orNull, parseGiven } from '../values/fields';
import { Metadata, parseMetadata } from '../values/metadata';
import { parseLongText, parseOptionalText, Text } from '../values/text';

/** What a shop notes on an order. No rule depends on it, so it can change in any status. */
export const Details = z.object({
  reference: Text.nullable(),
  customerId: Text.nullable(),
  email: Text.nullable(),
  phone: Text.nullable(),
  note: Text.nullable(),
  metadata: Metadata,
});
export type Details = TypeOf<typeof Details>;

export function parseDetails(input: Input<Details>): Partial<Details> {
  return parseGiven<Details>(input, {
    reference: parseOptionalText,
    customerId: parseOptionalText,
    email: orNull(parseEmail),
    phone: parseOptionalText,
    note: orNull(parseLongText),
    metadata: parseMetadata,
  });
}
