import fc from 'fast-check';
import { AmbiguousAmount, readAmount } from '../../src/domain/values/typed-amount';
import { parseCurrency } from '../../src/domain/values/currency';
import { formatAmount } from '../../src/domain/values/money';

/** The amount, the readings that are asked about, or the refusal. */
function read(typed, code, meant = undefined) {
  try {
    return readAmount(typed, parseCurrency(code), meant);
  } catch (error) {
    if (error.name !== 'InvalidValue') throw error;
    return error instanceof AmbiguousAmount ? error.readings.map(([one]) => one) : error.message;
  }
}

test.each([
  ...['12,50', '12.5', '€12,50', '12,50 €', 'eur 12.50', '１２．５０', '\u200e12.5000'].map(
    (typed) => [typed, 'EUR', '12.50'],
  ),
  ...['1.234,50', '1,234.50', '1 234,5', '1’234.50'].map((typed) => [typed, 'EUR', '1234.50']),
  [',5', 'EUR', '0.50'],
  ['12,-', 'EUR', '12.00'],
  ['1,234,567', 'EUR', '1234567.00'],
  ['1,250', 'EUR', ['1.25', '1250']],
  ['1.234', 'EUR', ['1234']],
  ['1.000', 'JPY', '1000'],
  ['￥1,200', 'JPY', '1200'],
  ['12.00', 'JPY', '12'],
  ['12,50', 'JPY', 'must have at most 0 decimals in JPY'],
  ['1.250', 'KWD', ['1.250', '1250']],
  ['0,250', 'KWD', '0.250'],
  ['12,5', 'KWD', '12.500'],
  ['1234.567', 'KWD', '1234.567'],
  ['١٢٫٥', 'KWD', '12.500'],
  ['0.125', 'EUR', 'must have at most 2 decimals in EUR'],
  ['1234,000', 'JPY', 'must have at most 0 decimals in JPY'],
  ['−5', 'EUR', 'must not be negative'],
  ['9'.repeat(15), 'EUR', 'must be at most 10^15 minor units'],
  ...['$5', '5 USD', '12 50', '1,2,3', '1.234.5', '1,23.45', '1e3', '5-', '.', '€', '10²'].map(
    (typed) => [typed, 'EUR', 'must be a number of EUR, such as 12.50'],
  ),
])('%j in %s reads as %j', (typed, code, expected) => expect(read(typed, code)).toEqual(expected));

test('an answer counts only while it fits what is typed', () => {
  expect(read('1,250', 'EUR', '1250')).toBe('1250.00');
  expect(read('1,350', 'EUR', '1250')).toEqual(['1.35', '1350']);
  expect(read('13', 'EUR', '1250')).toBe('13.00');
});

test('however a country writes an amount, it is read as that amount or asked about', () => {
  const locales = ['en-US', 'de-DE', 'de-CH', 'fr-FR', 'en-IN', 'sv-SE', 'pt-BR', 'ar-KW'];
  const written = fc.record({
    minorUnits: fc.oneof(
      fc.nat(99_999),
      fc.nat(9999).map((n) => n * 100),
      fc.nat(),
    ),
    locale: fc.constantFrom(...locales),
    code: fc.constantFrom('JPY', 'EUR', 'KWD'),
    useGrouping: fc.boolean(),
    isShort: fc.boolean(),
  });
  const isNeverMisread = ({ minorUnits, locale, code, useGrouping, isShort }) => {
    const { decimals } = parseCurrency(code);
    const amount = formatAmount(minorUnits, parseCurrency(code));
    const options = { useGrouping, minimumFractionDigits: isShort ? 0 : decimals };
    const typed = Number(amount).toLocaleString(locale, options);
    const result = read(typed, code);
    const answers = Array.isArray(result) ? result.map((one) => read(typed, code, one)) : [result];
    expect(answers).toContain(amount);
  };
  fc.assert(fc.property(written, isNeverMisread), { seed: 1, numRuns: 600 });
});
