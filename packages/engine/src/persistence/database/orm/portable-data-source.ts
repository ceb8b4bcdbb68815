import {
  AbstractLogger,
  DataSource,
  type EntityMetadata,
  type Migration,
  type MigrationInterface,
  type QueryRunner,
} from 'typeorm';
import { requireInternals } from '../../config/peers';
import type { Engine } from '../engines/engine';
import { evictInstances, migrate, type MigratedSource } from '../migrate';
import type { EntityClass } from '../operation';
import { withTimeout } from '../timing';
import { type ColumnMetadata, PORTABLE_TYPES, portableTypeOf } from './column-types';
import { SnakeCaseNaming } from './naming';
import { runOnEngine, type RunnerPurpose } from './run-on-engine';
import { isServerIndex } from './server-index';

export interface Schema {
  readonly entities: readonly EntityClass[];
  readonly migrations: readonly (new () => MigrationInterface)[];
}

/** TypeORM's own writes to standard output, where reports go. Its command line brings that back. */
class SilentLogger extends AbstractLogger {
  protected writeLog(): void {}
}

/**
 * A data source whose entities suit every engine. Decorators are read once for the whole process,
 * which may use two engines at once, so each data source fits its own metadata to its engine.
 */
export class PortableDataSource extends DataSource implements MigratedSource {
  #closing: Promise<void> | undefined;

  constructor(
    private readonly engine: Engine,
    schema: Schema,
    private readonly timeoutMs: number,
    readonly whole?: DataSource,
  ) {
    super({
      ...engine.dataSourceOptions,
      migrationsTableName: 'ordertrail_migrations',
      namingStrategy: new SnakeCaseNaming(),
    });
    this.useSchema(schema);
    this.logger = new SilentLogger();
    this.driver = engine.driverFor(this);
    requireInternals("TypeORM's DataSource", DataSource.prototype, ['buildMetadatas']);
    requireInternals("TypeORM's driver", this.driver, [
      'supportedDataTypes',
      'withLengthColumnTypes',
    ]);
    // They are checked as they are declared, before they can be fitted.
    this.driver.supportedDataTypes.push(...PORTABLE_TYPES);
    this.driver.withLengthColumnTypes.push('nvarchar');
  }

  /** Before it is initialized. */
  useSchema({ entities, migrations }: Schema): void {
    Object.assign(this.options, { entities: [...entities], migrations: [...migrations] });
  }

  override async initialize(): Promise<this> {
    await this.engine.connect(() => super.initialize());
    return this;
  }

  /** Whoever asks while it is closing waits for the same end. */
  override destroy(): Promise<void> {
    if (this.isInitialized) this.engine.disconnect?.();
    return (this.#closing ??= withTimeout(this.timeoutMs, super.destroy()).finally(() => {
      this.#closing = undefined;
    }));
  }

  /** TypeORM's `migration:run` takes the lock and evicts the instances, as a start does. */
  override async runMigrations(
    options: Parameters<DataSource['runMigrations']>[0] = {},
  ): Promise<Migration[]> {
    const { transaction = 'all', fake } = options;
    if (transaction === 'all' && !fake) return migrate(this, { migrate: true, create: true });
    const ran = await super.runMigrations(options);
    if (ran.length > 0) await this.transaction(({ queryRunner }) => evictInstances(queryRunner!));
    return ran;
  }

  override createQueryRunner(): QueryRunner {
    return this.createRunnerFor('write');
  }

  createRunnerFor(purpose: RunnerPurpose): QueryRunner {
    return runOnEngine(super.createQueryRunner(), this.engine, purpose, this.timeoutMs);
  }

  protected override async buildMetadatas(): Promise<void> {
    await super.buildMetadatas();
    for (const entity of this.entityMetadatas) {
      for (const column of entity.columns) this.#fitColumn(column);
      this.#fitIndexes(entity);
    }
  }

  #fitColumn(column: ColumnMetadata): void {
    const type = portableTypeOf(column.type);
    if (!type) return;
    const { transformer, ...fitted } = this.engine.dialect.columnTypes[type];
    Object.assign(column, fitted);
    if (transformer) column.transformer = [column.transformer ?? [], transformer].flat();
  }

  #fitIndexes(entity: EntityMetadata): void {
    const { kind, falseLiteral } = this.engine.dialect;
    entity.indices = entity.indices.filter(({ name }) => kind !== 'sqlite' || !isServerIndex(name));
    for (const index of entity.indices)
      index.where &&= index.where.replace(/\bfalse\b/g, falseLiteral);
  }
}
