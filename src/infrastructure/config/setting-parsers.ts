import { isIP } from 'node:net';
import { InvalidValue } from 'ordertrail/kernel';
import { type ApiKey, ROLES } from '../../application/access';

export type Parser<Value> = (text: string) => Value;

/** Gives a setting's value. A bad one is noted, and gives the fallback's. */
export type Read = <Value>(name: string, fallback: string, parse: Parser<Value>) => Value;

const MIN_SECRET_LENGTH = 16;

export function matching(form: RegExp, description: string): Parser<string> {
  return (text) => {
    if (!form.test(text)) throw new InvalidValue(`must be ${description}`);
    return text;
  };
}

/** Abbreviations are refused, since `Intl` would take BST for Bangladesh. */
export function timeZone(text: string): string {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions();
    if (timeZone === 'UTC' || text.includes('/')) return timeZone;
  } catch {
    // It knows no such zone.
  }
  throw new InvalidValue('must be UTC or the IANA name of a place, such as Europe/Berlin');
}

export function entries(text: string): string[] {
  return text.split(',').flatMap((entry) => entry.trim() || []);
}

export function apiKeys(text: string): ApiKey[] {
  const keys = entries(text).map((entry, index) => {
    const [, name, roleName = '', secret] =
      /^([\w.@-]{1,64})\s*:\s*(\w+)\s*:\s*([!-~]+)$/.exec(entry) ?? [];
    const role = ROLES.find((candidate) => candidate === roleName.toLowerCase());
    if (!name || !role || !secret) {
      throw new InvalidValue(
        `must have name:role:secret as entry ${index + 1}, with a name of letters, digits and ` +
          `"._@-", a role of ${ROLES.join(', ')}, and a secret of ASCII without spaces or commas`,
      );
    }
    if (secret.length < MIN_SECRET_LENGTH) {
      throw new InvalidValue(
        `must give the key "${name}" a secret of at least ${MIN_SECRET_LENGTH} characters ` +
          '("openssl rand -hex 24" makes one)',
      );
    }
    return { name, role, secret };
  });
  if (new Set(keys.map(({ secret }) => secret)).size < keys.length) {
    throw new InvalidValue('must not give two keys the same secret');
  }
  return keys;
}

export function origins(text: string): string[] {
  return entries(text).map((entry) => {
    const url = URL.canParse(entry) ? new URL(entry) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`) {
      throw new InvalidValue('must list origins with no path, such as https://shop.example.com');
    }
    return url.origin;
  });
}

export function addressRanges(text: string): string[] {
  return entries(text).map((entry) => {
    const [, address = '', bits = '1'] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
    const family = isIP(address);
    if (!family || Number(bits) < 1 || Number(bits) > (family === 4 ? 32 : 128)) {
      throw new InvalidValue('must list IP addresses or ranges, such as 10.0.0.0/8');
    }
    return entry;
  });
}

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
