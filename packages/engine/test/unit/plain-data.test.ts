import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { isSameData, weightOf } from '../../src/persistence/mapping/plain-data';

// Few names and values, so that many pairs are alike or nearly so.
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(null, undefined, 0, '', new Date(0), new Date(1)),
    fc.array(tie('value'), { maxLength: 1 }),
    fc
      .array(fc.tuple(fc.constantFrom('0', 'constructor', '__proto__'), tie('value')), {
        maxLength: 2,
      })
      .map(Object.fromEntries),
  ),
}));

test("it judges as Node's own comparison does", () => {
  const [some, copies] = [0, 1].map(() => fc.sample(value, { seed: 1, numRuns: 300 }));
  const pairs = some.flatMap((a) => copies.map((b) => [a, b]));
  expect(pairs.filter(([a, b]) => isSameData(a, b) !== isDeepStrictEqual(a, b))).toEqual([]);
});

test('a weight counts every text, however deep', () => {
  const text = 'я'.repeat(1000);
  expect(weightOf({ a: [{ text }, [text]], text })).toBeGreaterThan(3 * Buffer.byteLength(text));
});

test('JSON takes less than four times the weight', () => {
  fc.assert(
    fc.property(
      fc.jsonValue({ stringUnit: fc.constantFrom('\u0001', '\ud800', '語', 'a') }),
      (json) => {
        expect(Buffer.byteLength(JSON.stringify(json))).toBeLessThan(4 * weightOf(json));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
