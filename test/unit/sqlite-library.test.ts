import { loadLibrary } from '../../packages/engine/src/persistence/database/engines/sqlite/sqlite-library';

const BOTH = { current: '13', older: '12' };

/** Gives the versions that were tried. */
function tried(libraries, nodeApiVersion, ...broken) {
  const versions = [];
  const load = (version) =>
    function () {
      versions.push(version);
      if (broken.includes(version)) throw new Error(`${version} is broken. Tried:\n → a path`);
      this.close = () => {};
    };
  loadLibrary(libraries, load, nodeApiVersion);
  return versions;
}

test('12 is used only where 13 would crash, is not installed or does not load', () => {
  expect(tried(BOTH, 10)).toEqual(['13']);
  expect(tried(BOTH, 9)).toEqual(['12']);
  expect(tried({ older: '12' }, 10)).toEqual(['12']);
  expect(tried(BOTH, 10, '13')).toEqual(['13', '12']);
});

test('where neither loads, the error has both causes and the remedy', () => {
  expect(() => tried(BOTH, 10, '13', '12')).toThrow(/\(13 is broken; 12 is broken\).*npm rebuild/);
});
