import { data as iso4217 } from 'currency-codes';
import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';

/** An order keeps the decimals that it was created with, whatever a later table says. */
export const Currency = z.object({ code: z.string(), decimals: z.int() });
export type Currency = TypeOf<typeof Currency>;

// ISO 4217 gives these no minor unit: metals, units of account, "testing" and "no currency".
const NOT_MONEY = /^X(AG|AU|B[A-D]|DR|PD|PT|SU|TS|UA|XX)$/;
const NEWER_THAN_THE_TABLE = [
  { code: 'XAD', digits: 2 },
  { code: 'XCG', digits: 2 },
];

const CURRENCIES = new Map<string, Currency>(
  [...iso4217, ...NEWER_THAN_THE_TABLE]
    .filter(({ code }) => !NOT_MONEY.test(code))
    .map(({ code, digits }) => [code, Object.freeze({ code, decimals: digits })]),
);

export function parseCurrency(input: unknown): Currency {
  const code = requireString(input);
  const currency = /^[a-z]{3}$/i.test(code) ? CURRENCIES.get(code.toUpperCase()) : undefined;
  if (!currency) throw new InvalidValue('must be an ISO 4217 currency code, such as EUR');
  return currency;
}
