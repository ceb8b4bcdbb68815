import fc from 'fast-check';

/** A seeded source of choices, for tests whose steps depend on what real processes answer. */
export function randomFrom(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_000 });
  let drawn = 0;
  const below = (limit) => numbers[drawn++ % numbers.length] % limit;
  return { below, pick: (choices) => choices[below(choices.length)] };
}
