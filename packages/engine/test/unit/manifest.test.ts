import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { minVersion, satisfies } from 'semver';
import ts from 'typescript';
import { ROOT } from '../../../../test/support/shell';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const [service, engine] = ['.', 'packages/engine'].map((path) =>
  JSON.parse(read(`${path}/package.json`)),
);

test('the two packages have one version, and run on the same Nodes', () => {
  expect(engine).toMatchObject({ version: service.version, engines: service.engines });
});

test("the service's package, which contains the engine, brings all that the engine needs", () => {
  expect(service.dependencies).toMatchObject(engine.dependencies);
  for (const [name, range] of Object.entries(engine.peerDependencies)) {
    const { version } = JSON.parse(read(`node_modules/${name}/package.json`));
    expect([name, satisfies(version, range)]).toEqual([name, true]);
    expect([name, minVersion(range).version]).toEqual([
      name,
      minVersion(service.dependencies[name]).version,
    ]);
  }
});

test.each(['kernel', 'persistence', 'testing'])(
  'the docs list exactly what %s exports',
  (entry) => {
    const index = ts.createSourceFile('index.ts', read(`packages/engine/src/${entry}/index.ts`));
    // `export *` has no clause, and so fails here.
    const exported = index.statements.flatMap(({ exportClause }) =>
      exportClause.elements.map(({ name }) => name.text),
    );
    const [section] = read('docs/engine.md')
      .split(`### \`@ordertrail/engine/${entry}\``)[1]
      .split('\n#');
    const firstCells = section.match(/^\|[^|]*/gm).join();
    expect(firstCells.match(/(?<=`)\w+(?=`)/g).sort()).toEqual(exported.sort());
  },
);
