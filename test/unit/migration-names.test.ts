import { MIGRATIONS } from '../../packages/engine/src/persistence/database/migrations';
import { schemaWith } from '../../packages/engine/src/persistence/schema';
import { SCHEMA } from '../../src/infrastructure/schema';

const named = (name) =>
  class {
    name = name;
  };
const aggregateWith = (...migrations) => ({ rows: { entities: [], migrations }, projections: [] });

test("only the released migration of the service has the name of one of the engine's", () => {
  const names = MIGRATIONS.map(({ name }) => name);
  const shared = SCHEMA.migrations.filter(({ name }) => names.includes(name));
  expect(shared.map(({ name }) => name)).toEqual(['AddErasure1798200000000']);
  expect(schemaWith([{ rows: SCHEMA, projections: [] }]).migrations).toContain(shared[0]);
});

test('any other two migrations with one name are refused, as only one would run', () => {
  const others = MIGRATIONS.filter(({ name }) => name !== 'AddErasure1798200000000');
  for (const { name } of others)
    expect(() => schemaWith([aggregateWith(named(name))])).toThrow(`are named ${name}`);
  const twins = [1, 2].map(() => aggregateWith(named('Create1900000000000')));
  expect(() => schemaWith(twins)).toThrow('are named Create1900000000000');
});

test('two aggregates may list the same migration, which runs once', () => {
  const shared = aggregateWith(named('Create1900000000000'));
  expect(schemaWith([shared, shared]).migrations).toHaveLength(MIGRATIONS.length + 1);
});
