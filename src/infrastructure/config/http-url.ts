import { InvalidValue } from 'ordertrail/kernel';
import type { Parser } from './setting-parsers';

/** Gives a setting's value. A bad one is noted, and gives the fallback's. */
export type Read = <Value>(name: string, fallback: string, parse: Parser<Value>) => Value;

export function httpUrl(text: string): URL {
  try {
    const url = new URL(text);
    // Node does this to send them, and would fail at each request.
    decodeURIComponent(url.username + url.password);
    if (/^https?:$/.test(url.protocol)) return url;
  } catch {
    // The parser's error would carry the URL.
  }
  throw new InvalidValue('must be an http or https URL, with any password percent-encoded');
}
