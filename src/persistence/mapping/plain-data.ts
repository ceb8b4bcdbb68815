import { isDeepStrictEqual } from 'node:util';

// Bulk work does both for every aggregate, and Node's general functions took an eighth of its time.

type Fields = Record<string, unknown>;

/** As `isDeepStrictEqual`, and several times as fast for what JSON can hold. */
export function isSameData(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((entry, n) => isSameData(entry, b[n]));
  if (!isPlain(a) || !isPlain(b)) return isDeepStrictEqual(a, b);
  const names = Object.keys(a);
  return (
    names.length === Object.keys(b).length &&
    names.every((name) => isSameData(a[name], b[name]) && Object.hasOwn(b, name))
  );
}

/** About how many bytes a value takes in memory. Its JSON takes less than four times as many. */
export function weightOf(value: unknown): number {
  if (typeof value === 'string') return 16 + 2 * value.length;
  if (typeof value !== 'object' || !value) return 8;
  let bytes = 16;
  if (Array.isArray(value)) for (const entry of value) bytes += weightOf(entry);
  else for (const name in value) bytes += 2 * name.length + weightOf((value as Fields)[name]);
  return bytes;
}

function isPlain(value: object): value is Fields {
  return Object.getPrototypeOf(value) === Object.prototype;
}
