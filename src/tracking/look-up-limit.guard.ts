import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MINUTE_MS } from '../domain/values/instant';
import { addressOf } from '../http/access/client-address';
import { Problem } from '../http/problem';

/** From one address; 0 for no limit. */
export const LOOK_UPS_A_MINUTE = Symbol('LOOK_UPS_A_MINUTE');

/** Limits public look-ups for each address, on this instance. `Keyring` limits wrong keys. */
@Injectable()
export class LookUpLimitGuard implements CanActivate {
  #count: ReturnType<FastifyInstance['createRateLimit']> | undefined;

  constructor(@Inject(LOOK_UPS_A_MINUTE) private readonly max: number) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (this.max === 0) return true;
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    this.#count ??= request.server.createRateLimit({
      max: this.max,
      timeWindow: MINUTE_MS,
      keyGenerator: (client) => addressOf(client),
    });
    const usage = await this.#count(request);
    if (usage.isAllowed || !usage.isExceeded) return true;
    throw new Problem('rate_limited', `At most ${usage.max} look-ups a minute are allowed.`, {
      retryAfterSeconds: usage.ttlInSeconds,
    });
  }
}
