import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/shell';

/** Type-only and dynamic imports count too: they send a reader in a circle all the same. */
function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '')))
    .map((path) => (existsSync(`${path}.ts`) ? `${path}.ts` : join(path, 'index.ts')));
}

function cyclesIn(folder) {
  const [cycles, visited] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file))
      cycles.push(path.slice(path.indexOf(file)).map((step) => relative(ROOT, step)));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of importsOf(file)) visit(next, [...path, file]);
  };
  for (const name of readdirSync(join(ROOT, folder), { recursive: true }))
    if (name.endsWith('.ts')) visit(join(ROOT, folder, name), []);
  return cycles;
}

test("no files import each other in a circle, but for TypeORM's relations", () => {
  const cycles = ['src', 'packages/engine/src'].flatMap(cyclesIn);
  const isRelation = (cycle) => cycle.every((file) => file.endsWith('.entity.ts'));
  expect(cycles.filter((cycle) => !isRelation(cycle))).toEqual([]);
  expect(cycles.filter(isRelation)).not.toEqual([]);
});
