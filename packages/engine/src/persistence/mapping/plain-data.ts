import { isDeepStrictEqual } from 'node:util';
import { InvalidValue } from '../../kernel/errors';

type Fields = Record<string, unknown>;

/** As `isDeepStrictEqual`, which took an eighth of bulk work's time, but faster for what JSON can hold. */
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

/**
 * The path of the first part of `value` that `copy` lacks or has changed, if there is one. As in JSON,
 * an undefined field is the same as none, -0 is 0, and an object of a class is just its fields.
 */
export function firstLoss(value: unknown, copy: unknown): string[] | undefined {
  if (value === copy) return undefined;
  const areAlike = Array.isArray(value)
    ? Array.isArray(copy) && value.length === copy.length
    : hasOnlyFields(value) && hasOnlyFields(copy);
  if (!areAlike) return isDeepStrictEqual(value, copy) ? undefined : [];
  for (const name of Object.keys(value as Fields)) {
    const path = firstLoss((value as Fields)[name], (copy as Fields)[name]);
    if (path) return [name, ...path];
  }
  return undefined;
}

/** As `firstLoss`, in both directions. */
export function firstDifference(a: unknown, b: unknown): string[] | undefined {
  return firstLoss(a, b) ?? firstLoss(b, a);
}

/** The path of the first value that JSON cannot hold, such as a `Date`, a `bigint` or NaN. */
export function firstNonJson(value: unknown): string[] | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : [];
  if (typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (value === null || value === undefined) return undefined;
  if (!Array.isArray(value) && !hasOnlyFields(value)) return [];
  for (const name of Object.keys(value)) {
    const path = firstNonJson((value as Fields)[name]);
    if (path) return [name, ...path];
  }
  return undefined;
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

/** The path of the first object whose methods the `copy` lacks, as no codec has made it again. */
export function firstLostClass(value: unknown, copy: unknown): string[] | undefined {
  if (typeof value !== 'object' || !value || !copy) return undefined;
  if (!Array.isArray(value) && !hasNoMethods(value)) return hasNoMethods(copy) ? [] : undefined;
  for (const name of Object.keys(value)) {
    const path = firstLostClass((value as Fields)[name], (copy as Fields)[name]);
    if (path) return [name, ...path];
  }
  return undefined;
}

/** Whether its class adds no method or getter, which a copy through JSON would lack. */
function hasNoMethods(value: unknown): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (!prototype || !Object.getPrototypeOf(prototype)) return true;
  return Reflect.ownKeys(prototype).length === 1 && hasNoMethods(prototype);
}

function isPlain(value: object): value is Fields {
  return Object.getPrototypeOf(value) === Object.prototype;
}

/** False for a `Date`, a `Map` and the like, whose content is in no field. */
function hasOnlyFields(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function cannotBeStored(
  place: string,
  why: string,
  path: readonly PropertyKey[],
): InvalidValue {
  return new InvalidValue(`cannot be stored in ${place}: ${why}`, path.join('.'));
}
