import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import isCountryCode from 'validator/lib/isISO31661Alpha2';
import { z } from 'zod';
import type { Input } from './fields';
import { Text } from './text';

export const Country = z.string().brand<'Country'>();
export type Country = TypeOf<typeof Country>;

export const Address = z.object({
  name: Text.nullable(),
  company: Text.nullable().default(null),
  line1: Text,
  line2: Text.nullable(),
  city: Text,
  region: Text.nullable(),
  postcode: Text.nullable(),
  country: Country,
  phone: Text.nullable().default(null),
});
export type Address = TypeOf<typeof Address>;

export type AddressInput = Input<Address>;

/** Not in ISO 3166-1, but what carriers and shops use. */
const KOSOVO = 'XK';

export function parseCountry(input: unknown): Country {
  const code = requireString(input);
  if (!/^[a-z]{2}$/i.test(code) || !(isCountryCode(code) || code.toUpperCase() === KOSOVO)) {
    throw new InvalidValue('must be an ISO 3166-1 alpha-2 country code, such as IE or GB');
  }
  return code.toUpperCase() as Country;
}

export function addressOf(input: AddressInput): Address {
  const { name = null, company = null, line1, line2 = null, city } = input;
  const { region = null, postcode = null, country, phone = null } = input;
  return { name, company, line1, line2, city, region, postcode, country, phone };
}
