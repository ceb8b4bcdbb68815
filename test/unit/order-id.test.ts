import fc from 'fast-check';
import { v5 } from 'uuid';
import { orderIdFor } from '../../src/domain/order/tracking-number';

test("an order's id is the version 5 UUID of its number", () => {
  const number = fc.oneof(fc.stringMatching(/^[A-Z0-9-]{1,64}$/), fc.string({ unit: 'grapheme' }));
  fc.assert(
    fc.property(number, (text) => {
      expect(orderIdFor(text)).toBe(v5(text, '6f1d3c0e-8a57-4b92-b3a4-52c7e09d41f6'));
    }),
    { seed: 1, numRuns: 500 },
  );
});
