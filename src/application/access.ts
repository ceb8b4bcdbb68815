/** Each role may do all that the ones before it may. */
export const ROLES = ['read', 'write', 'admin'] as const;

export type Role = (typeof ROLES)[number];

export function hasRole(role: Role | null, needed: Role): boolean {
  return role !== null && ROLES.indexOf(role) >= ROLES.indexOf(needed);
}

export interface Caller {
  /** A key's name, or `user:` or `client:` and a name. No key's name has a colon. */
  readonly name: string;
  readonly role: Role;
}

export interface ApiKey extends Caller {
  readonly secret: string;
}

export function describeCaller(caller: string): { kind: 'key' | 'user' | 'client'; name: string } {
  const kind = (['user', 'client'] as const).find((prefix) => caller.startsWith(`${prefix}:`));
  return kind ? { kind, name: caller.slice(kind.length + 1) } : { kind: 'key', name: caller };
}

/** Without keys or a provider, the service is for its own machine only. */
export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}
