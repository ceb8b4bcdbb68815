import isCountryCode from 'validator/lib/isISO31661Alpha2';
import { z } from 'zod';
import { inField, InvalidValue } from '../errors';
import type { TypeOf } from '../shape';
import { parseOptionalText, parseText, requireString, Text } from './text';

export const Country = z.string().brand<'Country'>();
export type Country = TypeOf<typeof Country>;

export const Address = z.object({
  name: Text.nullable(),
  line1: Text,
  line2: Text.nullable(),
  city: Text,
  region: Text.nullable(),
  postcode: Text.nullable(),
  country: Country,
});
export type Address = TypeOf<typeof Address>;

export type AddressInput = { readonly [Field in keyof Address]?: string | null };

export function parseCountry(input: unknown): Country {
  const code = requireString(input);
  if (!/^[a-z]{2}$/i.test(code) || !isCountryCode(code)) {
    throw new InvalidValue('must be an ISO 3166-1 alpha-2 country code, such as IE or GB');
  }
  return code.toUpperCase() as Country;
}

export function parseAddress(input: AddressInput): Address {
  return {
    name: inField('name', () => parseOptionalText(input.name)),
    line1: inField('line1', () => parseText(input.line1)),
    line2: inField('line2', () => parseOptionalText(input.line2)),
    city: inField('city', () => parseText(input.city)),
    region: inField('region', () => parseOptionalText(input.region)),
    postcode: inField('postcode', () => parseOptionalText(input.postcode)),
    country: inField('country', () => parseCountry(input.country)),
  };
}
