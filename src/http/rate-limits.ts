import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Problem } from './problem';
import { addressOf } from './access/client-address';

/** Limits public look-ups for each address, on this instance. `Keyring` limits wrong keys. */
export async function limitRates(fastify: FastifyInstance, lookUpsAMinute: number): Promise<void> {
  if (lookUpsAMinute === 0) return;
  await fastify.register(rateLimit, { global: false, cache: 50_000 });
  const count = fastify.createRateLimit({
    max: lookUpsAMinute,
    timeWindow: 60_000,
    keyGenerator: (request) => addressOf(request),
  });
  const refuseBeyondLimit = async (request: FastifyRequest): Promise<void> => {
    const usage = await count(request);
    if (usage.isAllowed || !usage.isExceeded) return;
    throw new Problem('rate_limited', `At most ${usage.max} look-ups a minute are allowed.`, {
      retryAfterSeconds: usage.ttlInSeconds,
    });
  };

  fastify.addHook('onRoute', (route) => {
    if (route.config?.isRateLimited) route.onRequest = refuseBeyondLimit;
  });
}
