import type { IncomingHttpHeaders } from 'node:http';
import { Problem } from '../../http/problem';

type Matcher = (version: number) => boolean;

const TAG = /^(W\/)?"[^"]*"$/;

export function etagOf(version: number): string {
  return `"${version}"`;
}

export function ifMatch(headers: IncomingHttpHeaders): Matcher | undefined {
  return matcher('If-Match', headers['if-match'], (tag) => tag);
}

/** Unlike `If-Match`, it takes a weak tag for its strong one. */
export function ifNoneMatch(headers: IncomingHttpHeaders): Matcher | undefined {
  return matcher('If-None-Match', headers['if-none-match'], (tag) => tag.replace(/^W\//, ''));
}

function matcher(
  field: string,
  header: string | undefined,
  normalise: (tag: string) => string,
): Matcher | undefined {
  if (header === undefined) return undefined;
  if (header.trim() === '*') return () => true;
  const tags = header.split(',').map((tag) => tag.trim());
  if (!tags.every((tag) => TAG.test(tag))) {
    throw Problem.invalid({ field, message: 'must be * or ETags with their quotes, such as "3"' });
  }
  return (version) => tags.some((tag) => normalise(tag) === etagOf(version));
}
