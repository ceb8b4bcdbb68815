import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Metadata } from '../values/metadata';
import { Text } from '../values/text';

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

/** Null clears a detail. */
export type DetailsPatch = { readonly [Name in keyof Details]?: Details[Name] | null };

export function detailsOf({ metadata, ...texts }: DetailsPatch): Partial<Details> {
  return metadata === undefined ? texts : { ...texts, metadata: metadata ?? [] };
}
