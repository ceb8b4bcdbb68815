import { type DynamicModule, Logger, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { createDatabase } from './create-database';
import { Database } from './database';
import type { Opening } from './migrate';
import type { Schema } from './orm/portable-data-source';
import { waitFor } from './timing';

export interface DatabaseModuleOptions extends Schema, Partial<Opening> {
  /** Told when the database has to be waited for. Nest's logger unless it is given. */
  readonly warn?: (message: string) => void;
}

@Module({})
class ConnectionModule {}

/**
 * The database that `DATABASE_URL` names, open by the time that anything is injected with it: as
 * `Database`, as TypeORM's `DataSource` or `EntityManager`, or through `@InjectRepository`.
 * `TypeOrmModule` closes it on shutdown.
 */
@Module({})
export class DatabaseModule {
  static forRoot(options: DatabaseModuleOptions): DynamicModule {
    const connection: DynamicModule = {
      module: ConnectionModule,
      providers: [
        {
          provide: Database,
          inject: [SETTINGS],
          useFactory: (settings: Settings) => openDatabase(settings, options),
        },
      ],
      exports: [Database],
    };
    const typeOrm = TypeOrmModule.forRootAsync({
      imports: [connection],
      inject: [Database],
      // The data source is open already, and is handed to the factory as it is.
      useFactory: ({ dataSource }: Database) => ({ extra: dataSource }),
      dataSourceFactory: (made) => Promise.resolve(made?.extra as DataSource),
    });
    return {
      module: DatabaseModule,
      global: true,
      imports: [connection, typeOrm, TypeOrmModule.forFeature([...options.entities])],
      exports: [ConnectionModule, TypeOrmModule],
    };
  }
}

async function openDatabase(settings: Settings, options: DatabaseModuleOptions): Promise<Database> {
  const { migrate = true, warn = (message) => Logger.warn(message) } = options;
  const { poolSize, storeTimeoutMs: timeoutMs, startupTimeoutSeconds: seconds } = settings;
  const database = await createDatabase(settings.database, {
    ...options,
    migrate,
    poolSize,
    timeoutMs,
  });
  try {
    await waitFor(settings.database.location, () => database.open(), { seconds, warn });
    return database;
  } catch (error) {
    await database.close().catch(() => undefined);
    throw error;
  }
}
