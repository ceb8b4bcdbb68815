import { defineStock } from '../stock';

const indexOf = (indexes) => defineStock({ indexes }).projections[0];

test('an index whose function differs only by a space in a text is another index', () => {
  const [one, other] = [(state) => state.tags.join(' '), (state) => state.tags.join('')];
  expect(indexOf({ tag: one }).code).not.toBe(indexOf({ tag: other }).code);
});

test('an index is not unique for having the name of a property of every object', () => {
  expect(indexOf({ constructor: (state) => state.sku }).index.isUnique).toBe(false);
});
