import { OperatorError } from '../../kernel/errors';

/** The optional peer dependencies that a store needs, as `npm install` takes them. */
const DRIVERS = {
  PostgreSQL: ['pg@8'],
  'SQL Server': ['mssql@12', 'tedious@19'],
  EventStoreDB: ['@eventstore/db-client@6', '@grpc/grpc-js@1', 'protobufjs@7'],
  // It has two versions to choose from, so `findLibraries` looks for it.
  SQLite: [],
};

const USE_TESTED_VERSION =
  'Install the lowest version that the peer dependencies of @ordertrail/engine allow: that is the one it was tested with.';

/** Loads the engine's code for a store, once the packages that it imports are known to be there. */
export async function loadDriver<Module>(
  store: keyof typeof DRIVERS,
  load: () => Promise<Module>,
): Promise<Module> {
  const packages: string[] = DRIVERS[store];
  if (!packages.every((spec) => pathOf(spec.replace(/@\d+$/, ''))))
    throw missingDriver(store, packages);
  try {
    return await load();
  } catch (error) {
    const [cause] = (error as Error).message.split('\n');
    throw new OperatorError(
      `The code for ${store} cannot be loaded: ${cause}. ${USE_TESTED_VERSION}`,
    );
  }
}

export function missingDriver(store: string, packages: readonly string[]): OperatorError {
  return new OperatorError(
    `The driver for ${store} is not installed. Run: npm install ${packages.join(' ')}`,
  );
}

/** Where a package is, or nothing if it is not installed. */
export function pathOf(name: string): string | undefined {
  try {
    return require.resolve(name);
  } catch {
    return undefined;
  }
}

/**
 * The engine uses undocumented members of its peers, and any release may drop one. This stops the
 * start with their names, where a request would later fail or hang for no clear reason.
 */
export function requireInternals(owner: string, object: object, members: readonly string[]): void {
  const gone = members.filter((member) => !(member in object));
  if (gone.length === 0) return;
  throw new OperatorError(
    `The engine needs ${gone.join(' and ')} of ${owner}, which the installed version lacks. ${USE_TESTED_VERSION}`,
  );
}
