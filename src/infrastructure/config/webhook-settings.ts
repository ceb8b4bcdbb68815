import { InvalidValue, oneOf } from 'ordertrail/kernel';
import { CHANGE_TYPES, type ChangeType } from '../../application/ports/change-feed';
import { readProxy } from './proxy-settings';
import { httpUrl, type Read } from './setting-parsers';

export interface Webhook {
  /** In lower case. */
  readonly name: string;
  readonly url: URL;
  readonly proxy: URL | undefined;
  /** Each delivery is signed with all of them, so that a secret can be rotated. */
  readonly keys: readonly Buffer[];
  readonly types: readonly ChangeType[];
}

/** The least that Standard Webhooks allows. */
const MIN_KEY_BYTES = 24;
/** Old orders come in by the thousand, and are no news to a mailer. */
const DEFAULT_TYPES = CHANGE_TYPES.filter((type) => type !== 'order.imported');

/** `given` names the settings that are not blank. */
export function readWebhooks(given: readonly string[], read: Read, faults: string[]): Webhook[] {
  const names = new Set<string>();
  for (const setting of given) {
    const [, name] = /^WEBHOOK_([A-Z\d_]{1,64})_(URL|SECRET|TYPES)$/.exec(setting) ?? [];
    if (name) names.add(name);
  }
  return [...names].sort().flatMap((name) => {
    const prefix = `WEBHOOK_${name}`;
    for (const required of [`${prefix}_URL`, `${prefix}_SECRET`])
      if (!given.includes(required)) faults.push(`${required} must be set for that webhook`);
    const url = read(`${prefix}_URL`, '', (text) => (text ? httpUrl(text) : undefined));
    const keys = read(`${prefix}_SECRET`, '', (text) => words(text).map(signingKey));
    const types = read(`${prefix}_TYPES`, DEFAULT_TYPES.join(), changeTypes);
    return url ? [{ name: name.toLowerCase(), url, proxy: readProxy(url, read), keys, types }] : [];
  });
}

function words(text: string): string[] {
  const found = text.match(/[^\s,]+/g) ?? [];
  if (text && found.length === 0) throw new InvalidValue('must hold more than commas');
  return found;
}

function changeTypes(text: string): ChangeType[] {
  return words(text).map(oneOf(CHANGE_TYPES));
}

function signingKey(secret: string): Buffer {
  const [, base64 = ''] = /^(?:whsec_)?([A-Za-z\d+/]+={0,2})$/.exec(secret) ?? [];
  const key = Buffer.from(base64, 'base64');
  if (key.length >= MIN_KEY_BYTES) return key;
  throw new InvalidValue(
    `must be whsec_ and at least ${MIN_KEY_BYTES} bytes in base64, or two such with a comma between`,
  );
}
