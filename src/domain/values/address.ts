import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import isCountryCode from 'validator/lib/isISO31661Alpha2';
import { z } from 'zod';
import type { Input } from './fields';
import { Text } from './text';

export const Country = z.string().brand<'Country'>();
export type Country = TypeOf<typeof Country>;

/** Only an old order's can lack its street, its city or its country. */
export const Address = z.object({
  name: Text.nullable(),
  company: Text.nullable().default(null),
  line1: Text.nullable(),
  line2: Text.nullable(),
  city: Text.nullable(),
  region: Text.nullable(),
  postcode: Text.nullable(),
  country: Country.nullable(),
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
  const { name = null, company = null, line1 = null, line2 = null, city = null } = input;
  const { region = null, postcode = null, country = null, phone = null } = input;
  return { name, company, line1, line2, city, region, postcode, country, phone };
}
