import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  findLibraries,
  loadLibrary,
} from '../../src/persistence/database/engines/sqlite/sqlite-library';
import { temporaryFolder } from '../../../../test/support/stores';

const folder = temporaryFolder();
afterAll(folder.remove);

/** Gives the versions that would be tried, from those that are installed under each name. */
function found(nodeApiVersion, installed) {
  return findLibraries(nodeApiVersion, (request) => {
    const [name, file] = request.split('/');
    const version = installed[name];
    if (!version || !file) return version;
    const manifest = join(folder.path, name);
    writeFileSync(manifest, JSON.stringify({ version: `${version}.1.0` }));
    return manifest;
  });
}

test('13 comes first, but never on a Node that it would crash', () => {
  const both = { 'better-sqlite3-13': '13', 'better-sqlite3': '12' };
  expect(found(10, both)).toEqual(['13', '12']);
  expect(found(9, both)).toEqual(['12']);
  expect(found(10, { 'better-sqlite3': '12' })).toEqual(['12']);
  expect(found(10, { 'better-sqlite3': '13' })).toEqual(['13']);
});

test('with no version that this Node can run, the error says which to install', () => {
  expect(() => found(10, {})).toThrow('npm install better-sqlite3@13');
  expect(() => found(9, {})).toThrow('npm install better-sqlite3@12');
  expect(() => found(9, { 'better-sqlite3': '13' })).toThrow('npm install better-sqlite3@12');
});

/** Gives the versions that were tried. */
function tried(...broken) {
  const versions = [];
  const load = (version) =>
    function () {
      versions.push(version);
      if (broken.includes(version)) throw new Error(`${version} is broken. Tried:\n → a path`);
      this.close = () => {};
    };
  loadLibrary(['13', '12'], load);
  return versions;
}

test('the second is loaded only if the first fails', () => {
  expect(tried()).toEqual(['13']);
  expect(tried('13')).toEqual(['13', '12']);
});

test('where neither loads, the error has both causes and the remedy', () => {
  expect(() => tried('13', '12')).toThrow(/\(13 is broken; 12 is broken\).*npm rebuild/);
});
