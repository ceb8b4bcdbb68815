import { normalizeIP } from '@fastify/rate-limit';
import type { FastifyRequest } from 'fastify';
import { isIP } from 'node:net';

/** Fastify takes `ip` from the socket, or from the X-Forwarded-For of a trusted proxy. */
export type Client = Pick<FastifyRequest, 'ip'>;

const WITH_PORT = /^([\d.]+):\d+$|^\[(.+)\](?::\d+)?$/;

/**
 * The address that a limit counts this client under. For IPv6 that is its network, since one machine
 * can use any address in a /64. The port that some proxies add is dropped, as each connection has a
 * new one. All clients for which a proxy gives no valid address are counted together.
 */
export function addressOf({ ip = '' }: Client, ipv6Prefix = 64): string {
  // On a dual-stack socket every IPv4 client has this prefix, and normalizeIP is slow to remove it.
  const address = ip.replace(WITH_PORT, '$1$2').replace(/^::ffff:(?=\d+\.)/, '');
  const family = isIP(address);
  if (family === 6) return normalizeIP(address.replace(/%.*/, ''), ipv6Prefix);
  return family === 4 ? address : 'unknown';
}
