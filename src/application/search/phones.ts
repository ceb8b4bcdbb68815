export interface Phone {
  /** Without the country's code, and without the zeros that are dialled within a country. */
  readonly national: string;
  readonly country?: string;
}

/** No country's code begins another's, so its first digits tell its length (ITU-T E.164). */
const COUNTRY_CODE = /^(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|\d{3})/;
const MIN_DIGITS = 6;
const MAX_DIGITS = 15;

const NUMBER = /(?:\+[ (]*)?\d[\d ()./-]*/g;
const EXTENSION = /(?<=\d)[ ,]*(?:x|ext\.?|extension|#) ?\d{1,5}\W*$/;

/** The numbers in an order's field, which may say "Mobile: …" or hold two. */
export function phonesIn(folded: string): Phone[] {
  const numbers = folded.replace(EXTENSION, '').match(NUMBER) ?? [];
  return numbers.flatMap((number) => [number, ...halvesOf(number)]).flatMap(readingsOf);
}

/** Nothing, unless the whole text is a number. */
export function typedPhones(folded: string): Phone[] {
  const number = folded.replace(EXTENSION, '');
  if (!/^[ -@[-`{-~]*$/.test(number)) return [];
  const [firstGroup = ''] = /\d+/.exec(number) ?? [];
  const digits = number.replace(/\D/g, '');
  // A "+" that was not escaped in a URL does not arrive.
  const mayLackPlus = firstGroup === digits || firstGroup === COUNTRY_CODE.exec(digits)?.[0];
  return [
    ...readingsOf(number.replace(/^[^+\d]+/, '')),
    ...(mayLackPlus && digits.length >= 10 && digits[0] !== '0' ? readingsOf(`+${digits}`) : []),
  ];
}

export function areOnePhone(a: Phone, b: Phone): boolean {
  return a.national === b.national && (!a.country || !b.country || a.country === b.country);
}

/** A slash follows the area's code, or else stands between two numbers. */
function halvesOf(number: string): string[] {
  const halves = number.split('/');
  const areWhole = halves.every((half) => half.replace(/\D/g, '').length > MIN_DIGITS);
  return halves.length > 1 && areWhole ? halves : [];
}

function readingsOf(number: string): Phone[] {
  const digits = number.replace(/\D/g, '');
  const readings =
    number.startsWith('+') || digits.startsWith('00')
      ? [international(digits)]
      : [{ national: digits }, ...withHiddenCountry(digits)];
  return readings
    .map(({ national, country }) => ({ national: national.replace(/^0+/, ''), country }))
    .filter(({ national }) => national.length >= MIN_DIGITS && national.length <= MAX_DIGITS);
}

function international(dialled: string): Phone {
  const digits = dialled.replace(/^0+/, '');
  const country = COUNTRY_CODE.exec(digits)?.[0] ?? '';
  return { country, national: digits.slice(country.length) };
}

/** A long number without a "+" may begin with its country's code, or with a prefix that is no zero. */
function withHiddenCountry(digits: string): Phone[] {
  if (digits.length < 11) return [];
  if (/^011\d{10}/.test(digits)) return [international(digits.slice(3))];
  if (/^06\d{9}$/.test(digits)) return [{ country: '36', national: digits.slice(2) }];
  const inRussia = /^8\d{10}$/.test(digits) ? [{ country: '7', national: digits.slice(1) }] : [];
  return digits.startsWith('0') ? [] : [international(digits), ...inRussia];
}
