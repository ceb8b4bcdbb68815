import { InvalidValue, requireString } from 'ordertrail/kernel';

const PERCENTAGE = /^0*(\d{1,3})(?:\.(\d{0,5}?)0*)?$/;

/** A percentage without needless zeros, so that one rate has one spelling: "19.00" is "19". */
export function parseTaxRate(input: unknown): string {
  const text = typeof input === 'number' ? String(input) : requireString(input);
  const [, whole, fraction] = PERCENTAGE.exec(text) ?? [];
  if (whole === undefined || text.endsWith('.')) {
    throw new InvalidValue('must be a percentage below 1000 with up to 5 decimals, such as "5.5"');
  }
  return fraction ? `${whole}.${fraction}` : whole;
}
