import type { IncomingHttpHeaders } from 'node:http';
import { Problem } from '../problem';

const MAX_NESTING = 16;

const MANY_BRACKETS = new RegExp(`^(?:[^[{]*[[{]){${MAX_NESTING + 1}}`);
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const UTF8 = new TextDecoder('utf-8', { fatal: true });
/** A string, or a number outside of one. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?/g;

/** An empty body is an absent one, whatever its headers say. */
export function parseJsonBody(bytes: Buffer, headers: IncomingHttpHeaders): unknown {
  if (bytes.length === 0) return undefined;
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = headers;
  if (!JSON_TYPE.test(type)) {
    throw new Problem('unsupported_media_type', 'Send "Content-Type: application/json".');
  }
  if (encoding.toLowerCase() !== 'identity') {
    throw new Problem('unsupported_media_type', 'Send the body without a Content-Encoding.');
  }
  const text = decode(bytes, /charset\s*=\s*"?([^";\s]+)/i.exec(type)?.[1]);
  if (isTooDeep(text)) throw invalidBody(`is nested more than ${MAX_NESTING} levels deep`);
  let body: unknown;
  try {
    body = text.trim() ? JSON.parse(text) : undefined;
  } catch (error) {
    throw invalidBody(`is not valid JSON: ${(error as Error).message}`);
  }
  return /[\d.]{16}|\d[eE]-\d{3}/.test(text)
    ? JSON.parse(text.replace(TOKEN, exactOrInfinite))
    : body;
}

function decode(bytes: Buffer, charset = 'utf-8'): string {
  // JSON starts with ASCII, so UTF-16 shows by a mark or by a zero byte.
  const [first, second] = bytes;
  const utf16 = first === 0xff || second === 0 ? 'le' : first === 0xfe || first === 0 ? 'be' : '';
  if (!utf16 && !/^utf-?8$/i.test(charset) && bytes.some((byte) => byte > 0x7f)) {
    throw new Problem('unsupported_media_type', 'The charset is not supported: send UTF-8.');
  }
  try {
    const text = (utf16 ? new TextDecoder(`utf-16${utf16}`, { fatal: true }) : UTF8).decode(bytes);
    if (!utf16 || !text.includes('\0')) return text;
  } catch {
    // Refused below.
  }
  throw invalidBody('is not valid UTF-8; it may be in a legacy code page, such as Windows-1252');
}

function isTooDeep(text: string): boolean {
  // Most bodies have too few brackets in all.
  if (!MANY_BRACKETS.test(text)) return false;
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > MAX_NESTING) return true;
  }
  return false;
}

/** JSON.parse would round a long number without a word. As Infinity, its field refuses it by name. */
function exactOrInfinite(token: string): string {
  if (token.startsWith('"')) return token;
  return significantDigits(token) === significantDigits(String(Number(token))) ? token : '1e999';
}

function significantDigits(number: string): string {
  const digits = number.replace(/[eE].*|\D/g, '').replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

function invalidBody(message: string): Problem {
  return Problem.invalid({ field: 'body', message });
}
