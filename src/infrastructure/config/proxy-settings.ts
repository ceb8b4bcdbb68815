import { BlockList, isIP } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import { httpUrl, type Read } from './setting-parsers';

/** The proxy for an address, if it has one. A variable that no address needs is not checked. */
export function readProxy(target: URL, read: Read): URL | undefined {
  // As in curl, a name in lower case wins.
  const spelled = (name: string): string => (read(name, '', String) ? name : name.toUpperCase());
  const exempt = read(spelled('no_proxy'), '', (text) => text.toLowerCase().split(/[\s,]+/));
  if (exempt.some((entry) => covers(entry, target))) return undefined;
  return read(spelled(target.protocol === 'https:' ? 'https_proxy' : 'http_proxy'), '', (text) =>
    text ? httpUrl(text.includes('://') ? text : `http://${text}`) : undefined,
  );
}

/** An entry is `*`, a domain with its subdomains, an address or a range. It may name a port. */
function covers(entry: string, target: URL): boolean {
  const [, place = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const targetPort = target.port || (target.protocol === 'https:' ? '443' : '80');
  if (port && port !== targetPort) return false;
  if (place === '*') return true;
  const host = urlToHttpOptions(target).hostname!;
  if (isIP(host)) return isInRange(host, place.replace(/[[\]]/g, ''));
  const domain = place.replace(/^\*?\.|\.$/g, '');
  return domain !== '' && `.${host.replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

function isInRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [, base = '', bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(base) !== isIP(address) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(base, Number(bits), family);
  return list.check(address, family);
}
