import { InvalidValue } from 'ordertrail/kernel';
import type { Currency } from './currency';
import { minorUnitsOf, formatAmount, parseDecimal } from './money';

/** One thing that an amount could mean: its value as the API takes it, and that in words. */
export type Reading = readonly [amount: string, words: string];

export class AmbiguousAmount extends InvalidValue {
  constructor(readonly readings: readonly Reading[]) {
    super('could be misread: choose what you mean, or type it anew');
  }
}

const MAX_LENGTH = 60;
/** Such as 1,250 or 1.250: a thousand and more in one country, and little over one in the next. */
const EITHER_WAY = /^([1-9]\d{0,2})([.,])(\d{3})$/;
/** Thousands, or India's lakhs, with one separator throughout. */
const GROUPED = /^[1-9]\d{0,2}([., '])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}$/;

/**
 * An amount as people type it, such as `12,50`, `1 234.50` or `€12`, as the API takes it.
 * `meant` is the answer to an earlier `AmbiguousAmount`, and counts only while it fits the text.
 */
export function readAmount(typed: string, currency: Currency, meant?: string): string {
  const text = typed.length > MAX_LENGTH ? '' : withoutCurrency(plain(typed), currency);
  if (/^[-−–(]/.test(text)) throw new InvalidValue('must not be negative');

  const [, first, mark, last] = EITHER_WAY.exec(text) ?? [];
  if (mark && currency.decimals > 0) {
    const name = mark === ',' ? 'comma' : 'point';
    const readings: Reading[] = [];
    if (last!.endsWith('0') || currency.decimals >= 3) {
      const small = exact(`${first}.${last}`, currency);
      readings.push([small, `${small} ${currency.code}: the ${name} marks the decimals`]);
    }
    const large = `${first}${last}`;
    readings.push([large, `${large} ${currency.code}: the ${name} marks the thousands`]);
    if (!readings.some(([amount]) => amount === meant)) throw new AmbiguousAmount(readings);
    return exact(meant!, currency);
  }

  const decimal = digitsOf(text) ?? withDecimals(text);
  // The API would pass over the zeros of 1234,000, which may well be thousands.
  if (decimal?.at(-4) === '.' && currency.decimals < 3) {
    throw new InvalidValue(`must have at most ${currency.decimals} decimals in ${currency.code}`);
  }
  if (decimal) return exact(decimal, currency);
  const example = formatAmount(1250, currency);
  throw new InvalidValue(`must be a number of ${currency.code}, such as ${example}`);
}

/** With the digits and marks of Arabic and East Asian keyboards as ours, and no invisible ones. */
function plain(typed: string): string {
  return typed
    .replace(/[\s\uff00-\uffef]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\p{Cf}/gu, '')
    .replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replaceAll('٫', '.')
    .replace(/[٬’]/g, "'")
    .trim();
}

/** The sign of another currency stays, and so is refused. */
function withoutCurrency(text: string, { code }: Currency): string {
  const signs = (['symbol', 'narrowSymbol'] as const).map((currencyDisplay) =>
    new Intl.NumberFormat('en', { style: 'currency', currency: code, currencyDisplay })
      .formatToParts(0)
      .find(({ type }) => type === 'currency'),
  );
  const upper = text.toUpperCase();
  for (const sign of [code, ...signs.map((part) => part?.value.toUpperCase() ?? code)]) {
    if (upper.startsWith(sign)) return upper.slice(sign.length).trim();
    if (upper.endsWith(sign)) return upper.slice(0, -sign.length).trim();
  }
  return text;
}

function digitsOf(whole: string): string | undefined {
  return /^\d+$/.test(whole) || GROUPED.test(whole) ? whole.replace(/\D/g, '') : undefined;
}

/** Also `,50` and `12,-`. */
function withDecimals(text: string): string | undefined {
  const [, whole = '', mark, fraction = ''] = /^(.*)([.,])(?:(\d*)|[-–]{1,2})$/.exec(text) ?? [];
  if (!mark || whole.includes(mark) || !(whole || fraction)) return undefined;
  const digits = digitsOf(whole || '0');
  return digits && `${digits}.${fraction || '0'}`;
}

function exact(decimal: string, currency: Currency): string {
  return formatAmount(minorUnitsOf(parseDecimal(decimal), currency, ''), currency);
}
