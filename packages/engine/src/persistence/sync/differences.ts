import { isDeepStrictEqual } from 'node:util';
import type { Memento } from '../../kernel/aggregate-root';

/** The paths at which two mementos differ, such as `items[0].quantity`. */
export function differingFields(a: Memento<object>, b: Memento<object>): string[] {
  const flat = ({ version, updatedAt, state }: Memento<object>): object => ({
    ...state,
    version,
    updatedAt,
  });
  return isDeepStrictEqual(a, b) ? [] : paths(flat(a), flat(b), '');
}

function paths(a: unknown, b: unknown, path: string): string[] {
  if (!isRecord(a) || !isRecord(b)) return isDeepStrictEqual(a, b) || a === b ? [] : [path];
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].flatMap((key) => {
    const step = Array.isArray(a) ? `[${key}]` : path ? `.${key}` : key;
    return paths(a[key], b[key], path + step);
  });
}

/** False for a `Date`, a `Map` and the like, whose content is in no field. */
function isRecord(value: unknown): value is Record<string, unknown> {
  return /^\[object (Object|Array)]$/.test(Object.prototype.toString.call(value));
}
