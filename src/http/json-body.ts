import { getBOMEncoding, TextDecoder } from '@exodus/bytes/encoding.js';
import { isAscii } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { Problem } from './problem';

const MAX_NESTING = 16;

const MANY_BRACKETS = new RegExp(`^(?:[^[{]*[[{]){${MAX_NESTING + 1}}`);
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const CHARSET = /charset\s*=\s*"?([^";\s]+)/i;
const UTF8 = new TextDecoder('utf-8', { fatal: true });
const UNMARKED_UTF16 =
  'has zero bytes; it may be UTF-16 with no byte-order mark or charset to say so';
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
  const decoder = decoderFor(getBOMEncoding(bytes) ?? CHARSET.exec(type)?.[1] ?? 'utf-8');
  const text = decode(bytes, decoder);
  if (isTooDeep(text)) throw invalidBody(`is nested more than ${MAX_NESTING} levels deep`);
  let body: unknown;
  try {
    body = text.trim() ? JSON.parse(text) : undefined;
  } catch (error) {
    if (text.includes('\0')) throw invalidBody(UNMARKED_UTF16);
    const readAs =
      decoder.encoding === 'utf-8' ? '' : ` when it is read as ${decoder.encoding.toUpperCase()}`;
    throw invalidBody(`is not valid JSON${readAs}: ${(error as Error).message}`);
  }
  return /[\d.]{16}|\d[eE]-\d{3}/.test(text)
    ? JSON.parse(text.replace(TOKEN, exactOrInfinite))
    : body;
}

function decode(bytes: Buffer, decoder: typeof UTF8): string {
  const { encoding } = decoder;
  // Many clients declare a legacy charset and send UTF-8. Only ASCII reads the same either way.
  if (!encoding.startsWith('utf-') && !isAscii(bytes)) {
    throw unsupportedCharset('is a legacy one, and the body is not plain ASCII');
  }
  try {
    return decoder.decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw invalidBody(`is not valid ${encoding.toUpperCase()}`);
    if (bytes.includes(0)) throw invalidBody(UNMARKED_UTF16);
    throw invalidBody('is not valid UTF-8; it may be in a legacy code page, such as Windows-1252');
  }
}

function decoderFor(charset: string): typeof UTF8 {
  try {
    // Making a decoder takes longer than decoding a small body.
    return /^utf-8$/i.test(charset) ? UTF8 : new TextDecoder(charset, { fatal: true });
  } catch {
    throw unsupportedCharset('is unknown');
  }
}

function unsupportedCharset(cause: string): Problem {
  return new Problem(
    'unsupported_media_type',
    `The charset ${cause}. Send UTF-8, and declare utf-8 or no charset.`,
  );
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
