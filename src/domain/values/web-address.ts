import { InvalidValue } from 'ordertrail/kernel';
import { parseText, type Text } from './text';

export const MAX_URL_LENGTH = 2000;

export function isWebAddress(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** It becomes a link on a public page, where another scheme could run a script. */
export function parseWebAddress(input: unknown): Text {
  const url = parseText(input, MAX_URL_LENGTH);
  if (!isWebAddress(url))
    throw new InvalidValue('must be a URL that starts with http:// or https://');
  return url;
}
