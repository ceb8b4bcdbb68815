import type Sqlite from 'better-sqlite3';
import { readFileSync } from 'node:fs';
import { missingDriver, pathOf } from '../../../config/peers';

/**
 * The paths of the copies of `better-sqlite3` that this Node can run, best first. Most hosts have
 * one. A package that is to run on any Node can bring 12, and also 13 as `better-sqlite3-13`.
 *
 * Version 13 brings its binaries, and needs no install script. It crashes a Node before 22.14, and
 * does not load on a glibc before 2.34, so 12 stands in there. Only there: compiled for Node 24.19
 * or later, 12 aborts the process as it collects a statement (nodejs/node#65446).
 */
export function findLibraries(
  nodeApiVersion = Number(process.versions.napi),
  find = pathOf,
): string[] {
  const newest = nodeApiVersion >= 10 ? 13 : 12;
  const paths = ['better-sqlite3-13', 'better-sqlite3'].flatMap((name) => {
    const [path, manifest] = [find(name), find(`${name}/package.json`)];
    if (!path || !manifest) return [];
    const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: string };
    return parseInt(version) <= newest ? [path] : [];
  });
  if (paths.length === 0) throw missingDriver('SQLite on this Node', [`better-sqlite3@${newest}`]);
  return paths;
}

/** A SQLite thread runs this from its source, so it can use nothing but its arguments. */
export function loadLibrary(
  paths: readonly string[],
  load: (path: string) => typeof Sqlite,
): typeof Sqlite {
  const causes: string[] = [];
  for (const path of paths) {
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
