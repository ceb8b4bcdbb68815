import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExtension } from '@nestjs/swagger';
import type { Role } from '../application/access';
import type { Session } from '../console/access/sessions';
import type { ProblemCode } from './problem';

export interface RouteTraits {
  /** A route that does not say needs `read` for GET, and `write` otherwise. */
  readonly access?: Role | 'public';
  /** It is public, and tells more to a caller who has a role. A wrong key is ignored. */
  readonly takesKey?: boolean;
  readonly isRateLimited?: boolean;
  /** Probes and metrics are needed most under overload. */
  readonly isNeverShed?: boolean;
  /** A request with `wait` holds no store while it waits, so such requests have their own bound. */
  readonly mayWait?: boolean;
  /** It waits for the identity provider, so such requests have their own bound. */
  readonly callsProvider?: boolean;
  /** A browser gets its errors as a page. */
  readonly isPage?: boolean;
  /** It takes the console's cookie and forms, and its errors are the console's pages. */
  readonly isConsole?: boolean;
  /** Its answer can be cut off after it has begun. */
  readonly isStreamed?: boolean;
}

declare module 'fastify' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface FastifyContextConfig extends RouteTraits {}

  interface FastifyRequest {
    /** The name of the key, the person or the client. */
    caller: string | null;
    /** Without keys or a provider, whoever is let in may do everything. */
    role: Role | null;
    /** What the console's cookie says. Go by `role` for what the caller may do. */
    session: Session | null;
    failure: { readonly code: ProblemCode; readonly cause: unknown } | null;
  }
}

export const ACCESS_EXTENSION = 'x-required-role';

export function Route(
  traits: RouteTraits & Required<Pick<RouteTraits, 'access'>>,
): MethodDecorator {
  return applyDecorators(RouteConfig(traits), ApiExtension(ACCESS_EXTENSION, traits.access));
}

export function defaultAccess(method: string): Role {
  return method === 'GET' || method === 'HEAD' ? 'read' : 'write';
}
