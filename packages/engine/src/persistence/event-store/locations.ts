import { option } from '../config/vocabulary';

// A location names an event store without its credentials. Databases record it, so its form is fixed.

/** The location of the event tables in the rows' own database. */
export const EMBEDDED = 'embedded';

export function withPrefix(server: string, prefix: string): string {
  return prefix ? `${server}/${prefix}` : server;
}

/** Absent for a SQL store. */
export function prefixOf(location: string): string | undefined {
  return /^esdb:\/\/[^/]*\/?(.*)$/.exec(location)?.[1];
}

/** The settings that lead to a store, as an instruction. */
export function howToReach(location: string): string {
  if (location === EMBEDDED) return `Leave ${option('eventStoreUrl')} blank`;
  const prefix = prefixOf(location);
  if (prefix === undefined) return `Set ${option('eventStoreUrl')} to it`;
  const streams = prefix
    ? `${option('streamPrefix')} to "${prefix}"`
    : `leave ${option('streamPrefix')} blank`;
  return `Set ${option('eventStoreUrl')} to its server, and ${streams}`;
}

/** For a command that does not find the recorded store at the `configured` location. */
export function otherStore(recorded: string, configured?: string): string {
  if (recorded === configured)
    return `The event store at ${recorded} has been emptied or replaced. Restore it, or start once with ${option('mode', 'dual')} to fill it from the rows.`;
  return `The database's event store is ${recorded}. ${howToReach(recorded)}.`;
}
