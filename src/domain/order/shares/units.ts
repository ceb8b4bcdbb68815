import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { addUp } from '../../values/money';

/**
 * Some of an item's units, which are numbered from 0: ranges from a first unit up to, but without,
 * a last. Rounding makes one unit worth a cent more than the next, so it matters which is meant.
 */
export const Units = z.array(z.tuple([z.int(), z.int()]));
export type Units = TypeOf<typeof Units>;

export function countUnits(units: Units): number {
  return addUp(units.map(([from, to]) => to - from));
}

/** Those of the first `count` units that are not among `taken`. */
export function allBut(count: number, taken: Units): Units {
  const left: Units[number][] = [];
  let next = 0;
  for (const [from, to] of [...taken.toSorted(([a], [b]) => a - b), [count, count] as const]) {
    if (from > next) left.push([next, from]);
    next = to;
  }
  return left;
}

export function firstUnits(units: Units, count: number): Units {
  return units.flatMap(([from, to]) => {
    const taken = Math.min(count, to - from);
    count -= taken;
    return taken > 0 ? [[from, from + taken] as const] : [];
  });
}

export function lastUnits(units: Units, count: number): Units {
  const mirrored = (some: Units): Units =>
    some.map(([from, to]) => [0 - to, 0 - from] as const).reverse();
  return mirrored(firstUnits(mirrored(units), count));
}
