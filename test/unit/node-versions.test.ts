import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { satisfies, subset } from 'semver';

const read = (name) => readFileSync(join(__dirname, '../..', name), 'utf8');
const ours = JSON.parse(read('package.json')).engines.node;
const demands = Object.entries(JSON.parse(read('package-lock.json')).packages)
  .filter(([path, { dev, optional, engines }]) => path && !dev && !optional && engines?.node)
  .map(([path, { engines }]) => ({ path, range: engines.node }));

// Asks for Node 22, but needs only `require` of an ES module, which 20.19 has.
const OVERSTATED = { path: 'node_modules/content-disposition', range: '>=22' };

test('`engines` admits no Node that a runtime dependency excludes', () => {
  expect(demands.filter(({ range }) => !subset(ours, range))).toEqual([OVERSTATED]);
});

test("the Dockerfile's stages share one Node, which we and every runtime dependency admit", () => {
  const versions = [...read('Dockerfile').matchAll(/^FROM node:([\d.]+)/gm)].map(([, v]) => v);
  const [version] = versions;
  expect(versions).toEqual([version, version]);
  const all = [{ path: 'package.json', range: ours }, ...demands];
  expect(all.filter(({ range }) => !satisfies(version, range))).toEqual([]);
});
