import { type EntityMetadata, IsNull } from 'typeorm';
import { validate as isUuid } from 'uuid';
import { OperatorError } from '../../kernel/errors';
import { isIndexed, tableName } from '../database/batching/fields';
import type { Database } from '../database/database';
import { type ColumnMetadata, TIME_TEXT } from '../database/orm/column-types';
import type { Registered } from './aggregates';

/** Stops a start or a command whose entities do not fit their tables, and names all that is wrong. */
export async function checkTables({ type, rows }: Registered): Promise<void> {
  const { database } = rows;
  const root = database.dataSource.getMetadata(rows.root);
  const needed = ['id', 'version', 'updatedAt', ...(type.erasure ? ['erasedAt'] : [])];
  const faults = needed
    .filter((name) => !root.findColumnWithPropertyPath(name))
    .map((name) => `${root.name} needs a column property ${name}.`);
  const idColumn = root.findColumnWithPropertyPath('id');
  if (idColumn && !isIndexed(root, [idColumn]))
    faults.push(
      `${root.name}.id must be the entity's key. Declare it with @PrimaryColumn('uuid').`,
    );
  if (root.deleteDateColumn)
    faults.push(
      `${root.name}.${root.deleteDateColumn.propertyPath} is a @DeleteDateColumn, which would hide deleted rows from the engine. Declare it with @Column.`,
    );
  if (idColumn?.isGenerated)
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

  // A walk over all ids would start again from the beginning whenever it came to a null.
  if (faults.length === 0 && (await database.read((m) => m.existsBy(rows.root, { id: IsNull() }))))
    faults.push(
      `${root.tableName}.${idColumn!.databaseName} is null in some rows. Give every row a UUID.`,
    );
  // The columns' types do not tell what a text holds, or what the driver makes of a time.
  const [id] = faults.length === 0 ? await rows.idsAfter(undefined, 1) : [];
  const stamp = id !== undefined && isUuid(id) ? await rows.stampOf(id) : undefined;
  if (id !== undefined && !(isUuid(id) && id === id.toLowerCase()))
    faults.push(`${root.tableName} has an id that is not a UUID in lower case.`);
  if (stamp && !(typeof stamp.updatedAt === 'string' && TIME_TEXT.test(stamp.updatedAt)))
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
  return entity.columns.flatMap((column) => {
    const { databaseName, propertyPath } = column;
    const found = stored.find(({ name }) => exact(name) === exact(databaseName));
    if (found && isRoot && propertyPath === 'id' && /int|numeric|decimal/i.test(found.type))
      return [
        `${entity.tableName}.${found.name} is a number, but an aggregate's id is a UUID. Add a column of UUIDs, and map id to that.`,
      ];
    const wanted = found && database.dialect.kind === 'postgres' && betterType(column, found.type);
    if (wanted)
      return [
        `${entity.tableName}.${found.name} has the type ${found.type}. Alter it to ${wanted}.`,
      ];
    if (found) return [];
    const like = stored.find(({ name }) => loose(name) === loose(databaseName));
    const remedy = like
      ? `, but has "${like.name}". Give ${entity.name}.${propertyPath} the option { name: '${like.name}' }`
      : '';
    return [`${entity.tableName} has no column ${databaseName}${remedy}.`];
  });
}

/** For a column on PostgreSQL whose stored type the engine cannot read or write as it is declared. */
function betterType({ type }: ColumnMetadata, stored: string): string | undefined {
  // Such a time would shift by the offset of the session's time zone.
  if (type === 'timestamptz' && stored === 'timestamp without time zone') return 'timestamptz(3)';
  if (type === 'uuid' && /^(text|character)/.test(stored)) return 'uuid';
  // TypeORM ends the names of its enum types in this way.
  if (type === 'enum' || /_enum"?$/.test(stored))
    return "text, and declare it with @Column('text')";
  return undefined;
}
