import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from '../problem';

const FAILED_SIGN_INS_A_MINUTE = 10;

type Count = ReturnType<FastifyInstance['createRateLimit']>;

/** Each limit is for one address, on this instance. */
export async function limitRates(fastify: FastifyInstance, lookUpsAMinute: number): Promise<void> {
  await fastify.register(rateLimit, { global: false, cache: 50_000 });
  const lookUps = fastify.createRateLimit({ max: lookUpsAMinute, timeWindow: 60_000 });
  const signIns = fastify.createRateLimit({ max: FAILED_SIGN_INS_A_MINUTE, timeWindow: 60_000 });

  fastify.addHook('onRoute', (route) => {
    if (route.config?.isRateLimited && lookUpsAMinute > 0) {
      route.onRequest = refuseBeyond(lookUps, 'look-ups');
    }
    if (route.config?.isSignIn) {
      // Counted first and taken back on success, so that guesses sent at once all count.
      route.onRequest = refuseBeyond(signIns, 'failed sign-ins');
      route.onSend = async (request: FastifyRequest, reply: FastifyReply) => {
        if (reply.statusCode < 400) await signIns(request, { refund: true });
      };
    }
  });
}

function refuseBeyond(count: Count, what: string): (request: FastifyRequest) => Promise<void> {
  return async (request) => {
    const usage = await count(request);
    if (usage.isAllowed || !usage.isExceeded) return;
    throw new Problem('rate_limited', `At most ${usage.max} ${what} a minute are allowed.`, {
      retryAfterSeconds: usage.ttlInSeconds,
    });
  };
}
