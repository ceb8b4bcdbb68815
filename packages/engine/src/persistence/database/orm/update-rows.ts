import type { EntityManager, ObjectLiteral } from 'typeorm';
import { RowChanged } from '../errors';
import type { Write } from '../operation';

/** A required update by primary key, as a part of a TypeORM transaction. */
export async function updateRows(
  manager: EntityManager,
  { operation, rows }: Write,
): Promise<void> {
  const repository = manager.getRepository<ObjectLiteral>(operation.entity);
  for (const row of rows as readonly ObjectLiteral[]) {
    const changes = Object.fromEntries((operation.set ?? []).map((name) => [name, row[name]]));
    const { affected } = await repository.update(repository.metadata.getEntityIdMap(row)!, changes);
    if (affected === 0) throw new RowChanged(operation);
  }
}
