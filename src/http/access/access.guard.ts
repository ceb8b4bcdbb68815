import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { describeCaller, hasRole } from '../../application/access';
import { Problem } from '../problem';
import { accessOf } from '../route';

/** Decides whether the caller whom `Authenticator` found has the role that the route's `@Access` asks for. */
@Injectable()
export class AccessGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const refusal = this.refusalOf(context.switchToHttp().getRequest());
    if (refusal) throw refusal;
    return true;
  }

  /**
   * Nest runs a guard once the body has been read, and only for a controller's route. So
   * `admitRequests` asks this as soon as the headers are in, for every request.
   */
  refusalOf(request: FastifyRequest): Error | undefined {
    const { isConsole } = request.routeOptions.config;
    return refuseCaller(request) ?? (isConsole ? refuseCrossSitePost(request) : undefined);
  }
}

function refuseCaller(request: FastifyRequest): Error | undefined {
  const { caller, role, doubt } = request;
  const access = accessOf(request);
  if (!access) return new Problem('forbidden', 'The route does not say who may call it.');
  // Without keys, even a public route is for this machine only.
  if (doubt instanceof Problem && doubt.code === 'foreign_origin') return doubt;
  if (access === 'public') return undefined;
  if (hasRole(role, access)) return doubt ?? undefined;
  if (!caller) return doubt ?? new Problem('unauthorized', 'Send "Authorization: Bearer SECRET".');
  const { kind } = describeCaller(caller);
  return new Problem(
    'forbidden',
    `This needs the role ${access}, and the ${kind} has ${role ?? 'none'}.`,
  );
}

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
