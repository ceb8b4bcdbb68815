import type { EntityMetadata } from 'typeorm';
import { validate as isUuid } from 'uuid';
import { OperatorError } from '../../kernel/errors';
import { tableName } from '../database/batching/fields';
import type { Database } from '../database/database';
import type { Registered } from './aggregates';

const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** Stops a start or a command whose entities do not fit their tables, and names all that is wrong. */
export async function checkTables({ type, rows }: Registered): Promise<void> {
  const { database } = rows;
  const root = database.dataSource.getMetadata(rows.root);
  const needed = ['id', 'version', 'updatedAt', ...(type.erasure ? ['erasedAt'] : [])];
  const faults = needed
    .filter((name) => !root.findColumnWithPropertyPath(name))
    .map((name) => `${root.name} needs a column property ${name}.`);
  if (root.findColumnWithPropertyPath('id')?.isGenerated)
    faults.push(
      `${root.name}.id is generated, but an aggregate brings its own id. Declare it with @PrimaryColumn('uuid').`,
    );

  const projections = type.projections.map(({ entity }) => database.dataSource.getMetadata(entity));
  for (const { name, primaryColumns } of projections)
    if (primaryColumns.some((column) => column.isGenerated))
      faults.push(`${name} is a projection, so its rows must bring their primary key.`);
  const children = root.oneToManyRelations.map((relation) => relation.inverseEntityMetadata);
  const migrated = projections.filter((_, n) => !type.projections[n]!.ownsTable);
  for (const entity of [root, ...children, ...migrated])
    faults.push(...(await misfits(database, entity, entity === root)));

  // The columns' types do not tell what a text holds, or what the driver makes of a time.
  const [id] = faults.length === 0 ? await rows.idsAfter(undefined, 1) : [];
  const stamp = id !== undefined && isUuid(id) ? await rows.stampOf(id) : undefined;
  if (id !== undefined && !(isUuid(id) && id === id.toLowerCase()))
    faults.push(`${root.tableName} has an id that is not a UUID in lower case.`);
  if (stamp && !(typeof stamp.updatedAt === 'string' && TIME.test(stamp.updatedAt)))
    faults.push(
      `${root.name}.updatedAt must be read as UTC text. Declare it with @Column('timestamptz'), and give every row one.`,
    );
  if (stamp && !(Number.isInteger(stamp.version) && stamp.version >= 0))
    faults.push(
      `${root.name}.version must be a whole number from 0. Declare it with @Column('int'), and give every row one.`,
    );
  if (faults.length > 0)
    throw new OperatorError(
      `The tables of ${type.category} do not fit its mapping. ${faults.join(' ')}`,
    );
}

async function misfits(
  database: Database,
  entity: EntityMetadata,
  isRoot: boolean,
): Promise<string[]> {
  const sql = database.dialect.columnsOf(tableName(entity).replaceAll("'", "''"));
  const stored = await database.read((manager) =>
    manager.query<{ name: string; type: string }[]>(sql),
  );
  if (stored.length === 0) return [`There is no table ${entity.tablePath} for ${entity.name}.`];
  // Only PostgreSQL tells names apart by their case.
  const exact = (name: string): string =>
    database.dialect.kind === 'postgres' ? name : name.toLowerCase();
  const loose = (name: string): string => name.replaceAll('_', '').toLowerCase();
  return entity.columns.flatMap(({ databaseName, propertyPath }) => {
    const found = stored.find(({ name }) => exact(name) === exact(databaseName));
    if (found && isRoot && propertyPath === 'id' && /int|numeric|decimal/i.test(found.type))
      return [
        `${entity.tableName}.${found.name} is a number, but an aggregate's id is a UUID. Add a column of UUIDs, and map id to that.`,
      ];
    if (found) return [];
    const like = stored.find(({ name }) => loose(name) === loose(databaseName));
    const remedy = like
      ? `, but has "${like.name}". Give ${entity.name}.${propertyPath} the option { name: '${like.name}' }`
      : '';
    return [`${entity.tableName} has no column ${databaseName}${remedy}.`];
  });
}
