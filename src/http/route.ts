import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExtension } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Role } from '../application/access';

/** The lowest role that may call a route, or `public` if it needs none. */
export type Access = Role | 'public';

export interface RouteTraits {
  /** It is public, and tells more to a caller who has a role. A wrong key is ignored. */
  readonly takesKey?: boolean;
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
  interface FastifyContextConfig extends RouteTraits {
    readonly access?: Access;
  }
}

export const ACCESS_EXTENSION = 'x-required-role';

/** Says who may call a route. `AccessGuard` lets nobody into a route without it. */
export function Access(access: Access): MethodDecorator {
  return applyDecorators(addToConfig({ access }), ApiExtension(ACCESS_EXTENSION, access));
}

export function Route(traits: RouteTraits): MethodDecorator {
  return addToConfig(traits);
}

/** Fastify's hooks cannot see Nest's metadata, but both they and a guard see the route's config. */
function addToConfig(config: object): MethodDecorator {
  return (target, name, descriptor) => {
    const known = Reflect.getMetadata(RouteConfig(config).KEY, descriptor.value!) as object;
    RouteConfig({ ...known, ...config })(target, name, descriptor);
  };
}

/** An unknown address needs a role too, so that a stranger cannot tell which routes exist. */
export function accessOf({ is404, method, routeOptions }: FastifyRequest): Access | undefined {
  if (is404) return method === 'GET' || method === 'HEAD' ? 'read' : 'write';
  return isDocsRoute(routeOptions.url) ? 'public' : routeOptions.config.access;
}

/** Swagger's routes have no controller, and so no decorators. */
export function isDocsRoute(url: string | undefined): boolean {
  return url === '/docs' || url === '/openapi.json' || url?.startsWith('/docs/') === true;
}
