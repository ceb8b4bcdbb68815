import { parseCurrency } from '../../src/domain/values/currency';

test.each(['XAD', 'XCG'])('%s, which is newer than the table, has two decimals', (code) => {
  expect(parseCurrency(code.toLowerCase())).toEqual({ code, decimals: 2 });
});
