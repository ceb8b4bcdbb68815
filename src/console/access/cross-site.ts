import type { FastifyRequest } from 'fastify';
import { Problem } from '../../http/problem';

/** Browsers send Sec-Fetch-Site over TLS and to loopback, and Origin with every post. */
export function refuseCrossSitePost({
  method,
  headers,
  host,
}: FastifyRequest): Problem | undefined {
  if (method !== 'POST') return undefined;
  const { 'sec-fetch-site': site, origin } = headers;
  const isOwn = site
    ? site === 'same-origin'
    : origin === undefined || origin.replace(/^https?:\/\//, '') === host.toLowerCase();
  return isOwn ? undefined : new Problem('forbidden', 'The form was sent from another site.');
}
