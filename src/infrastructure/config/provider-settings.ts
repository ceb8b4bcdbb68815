import { InvalidValue } from 'ordertrail/kernel';
import { isLoopback, ROLES } from '../../application/access';
import type { ProviderSettings } from '../../application/ports/identity-provider';
import { entries, origins, type Parser } from './setting-parsers';

type Read = <Value>(name: string, fallback: string, parse: Parser<Value>) => Value;

const CLIENT = ['OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'];

/** `given` names the settings that are not blank. */
export function readProvider(
  given: readonly string[],
  read: Read,
  faults: string[],
): ProviderSettings | undefined {
  const optional = <Value>(name: string, parse: Parser<Value>): Value | undefined =>
    read(name, '', (text) => (text ? parse(text) : undefined));
  const require = (needed: string, by: readonly string[]): void => {
    const cause = by.find((name) => given.includes(name));
    if (cause && !given.includes(needed)) faults.push(`${needed} must be set with ${cause}`);
  };

  const issuer = optional('OIDC_ISSUER', issuerUrl);
  const id = optional('OIDC_CLIENT_ID', String);
  const secret = optional('OIDC_CLIENT_SECRET', String);
  const publicUrl = optional('PUBLIC_URL', origin);
  const scopes = optional('OIDC_SCOPES', (text) => text.match(/[^\s,]+/g) ?? []);
  const audiences = read('OIDC_AUDIENCE', '', entries);
  const roleClaim = read('OIDC_ROLE_CLAIM', 'roles', String);
  const roles = read('OIDC_ROLES', '', rolePairs);

  const uses = [...CLIENT, 'OIDC_AUDIENCE'];
  require('OIDC_ISSUER', [...uses, 'OIDC_ROLES']);
  require('OIDC_ROLES', ['OIDC_ISSUER']);
  for (const needed of [...CLIENT, 'PUBLIC_URL']) require(needed, CLIENT);
  if (given.includes('OIDC_ISSUER') && !uses.some((name) => given.includes(name)))
    faults.push('OIDC_CLIENT_ID or OIDC_AUDIENCE must be set with OIDC_ISSUER');

  if (!issuer) return undefined;
  const client = id && secret && publicUrl ? { id, secret, publicUrl } : undefined;
  return { issuer, client, scopes, audiences, roleClaim, roles };
}

function issuerUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'https:' && !(url?.protocol === 'http:' && isLoopback(url.hostname)))
    throw new InvalidValue('must be an https URL, or an http one on loopback');
  if (url.href !== url.origin + url.pathname || url.pathname.includes('/.well-known/'))
    throw new InvalidValue('must be the issuer alone, with no /.well-known/ path, user or query');
  return url.href;
}

function origin(text: string): string {
  try {
    const [only, ...others] = origins(text);
    if (only && others.length === 0) return only;
  } catch {
    // Its message is for a list.
  }
  throw new InvalidValue('must be an address with no path, such as https://orders.example.com');
}

/** A value may have colons of its own, as a URN does. */
function rolePairs(text: string): ProviderSettings['roles'] {
  return entries(text).map((entry, index) => {
    const [, value, name = ''] = /^(.*\S)\s*:\s*(\w+)$/.exec(entry) ?? [];
    const role = ROLES.find((candidate) => candidate === name.toLowerCase());
    if (value && role) return { value, role };
    throw new InvalidValue(
      `must have value:role as entry ${index + 1}, with a role of ${ROLES.join(', ')}`,
    );
  });
}
