import type Sqlite from 'better-sqlite3';

/** Where the two versions of `better-sqlite3` are. npm leaves the current one out on Node 20. */
export interface Libraries {
  readonly current: string | undefined;
  readonly older: string;
}

export function findLibraries(): Libraries {
  const older = require.resolve('better-sqlite3');
  try {
    return { current: require.resolve('better-sqlite3-13'), older };
  } catch {
    return { current: undefined, older };
  }
}

/**
 * Version 13 brings its binaries, and needs no install script. It crashes a Node before 22.14, and
 * does not load on a glibc before 2.34, so 12 stands in there. Only there: compiled for Node 24.19
 * or later, 12 aborts the process as it collects a statement (nodejs/node#65446).
 *
 * A SQLite thread runs this from its source, so it can use nothing but its arguments.
 */
export function loadLibrary(
  { current, older }: Libraries,
  load: (path: string) => typeof Sqlite,
  nodeApiVersion: number,
): typeof Sqlite {
  const causes: string[] = [];
  for (const path of current && nodeApiVersion >= 10 ? [current, older] : [older]) {
    try {
      const Connection = load(path);
      // Its binary is loaded by the first connection.
      new Connection(':memory:').close();
      return Connection;
    } catch (error) {
      causes.push((error as Error).message.split(/\.? Tried:|\n/)[0]!);
    }
  }
  const message =
    `SQLite's driver, better-sqlite3, cannot be loaded (${causes.join('; ')}). On this machine it ` +
    'needs its install script, which downloads it or takes Python and a C++ compiler. Where you ' +
    'installed it, run: npm pkg set allowScripts.better-sqlite3=true --json && ' +
    'npm rebuild better-sqlite3 --ignore-scripts=false';
  throw Object.assign(new Error(message), { code: 'NO_DRIVER' });
}
