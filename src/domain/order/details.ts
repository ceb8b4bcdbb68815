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

/** A detail that is added takes a default: its value in a new order, and in one stored without it. */
export const DETAILS_IN_STATE = {
  customerId: Text.nullable(),
  reference: Text.nullable().default(null),
  email: Text.nullable().default(null),
  phone: Text.nullable().default(null),
  note: Text.nullable().default(null),
  metadata: Metadata.default([]),
} satisfies Record<keyof Details, z.ZodType>;

/** What erasure leaves of each detail, but for those that are named here as not personal. */
export const PERSONAL_DETAILS: Omit<Details, 'reference'> = {
  customerId: null,
  email: null,
  phone: null,
  note: null,
  metadata: [],
};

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
