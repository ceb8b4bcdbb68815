import { type EntityMetadata, type QueryRunner, TableIndex } from 'typeorm';
import type { Database } from '../database/database';
import type { EntityClass } from '../database/operation';

type Index = EntityMetadata['indices'][number];

/**
 * An import brings rows in the order of their ids, so each lands on another page of every other
 * index. On SQLite these are made last. A server's login may lack the right to drop one.
 */
export class DeferredIndexes {
  readonly #indexes: readonly Index[];

  constructor(
    private readonly database: Database,
    entities: readonly EntityClass[],
  ) {
    const { dataSource, dialect } = database;
    this.#indexes = (dialect.kind === 'sqlite' ? entities : [])
      .flatMap((entity) => dataSource.getMetadata(entity).indices)
      .filter(canWait);
  }

  /** An import that was cut short may have left them out already. */
  drop(): Promise<void> {
    return this.#each((runner, { name }) => runner.query(`DROP INDEX IF EXISTS "${name}"`));
  }

  create(): Promise<void> {
    return this.#each((runner, index) =>
      runner.createIndex(index.entityMetadata.tableName, TableIndex.create(index)),
    );
  }

  /** A transaction for each, so that the heartbeat has its turn between them. */
  async #each(change: (runner: QueryRunner, index: Index) => Promise<unknown>): Promise<void> {
    for (const index of this.#indexes)
      await this.database.transaction(({ queryRunner }) => change(queryRunner!, index));
  }
}

/** Not one that refuses rows, that finds a parent's children, or that only a migration can make. */
function canWait({ isUnique, columns, synchronize }: Index): boolean {
  return synchronize && !isUnique && !columns[0]?.relationMetadata;
}
