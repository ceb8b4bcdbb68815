import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { DatabaseModule } from '../persistence/database/database.module';
import { EventStoreModule } from '../persistence/event-store/event-store.module';
import type { AggregateType } from '../persistence/mapping/aggregate-type';
import { MappingModule } from '../persistence/mapping/mapping.module';
import { EVENT_STORE_SCHEMA, schemaWith } from '../persistence/schema';
import { ConfigModule } from './config/config.module';
import type { Settings } from './config/settings';
import { LoggingModule } from './logging/logging.module';

export interface StoresOptions {
  readonly settings: Settings;
  readonly log: Logger;
  readonly aggregates: readonly AggregateType[];
  /** Without it, nothing is created or changed. */
  readonly migrate: boolean;
}

/** What the service and every command stand on: the settings, the log and the open stores. */
@Module({})
export class StoresModule {
  static forRoot({ settings, log, aggregates, migrate }: StoresOptions): DynamicModule {
    return {
      module: StoresModule,
      imports: [
        ConfigModule.forRoot(settings),
        LoggingModule.forRoot(log),
        DatabaseModule.forRoot({
          ...schemaWith(aggregates),
          migrate,
          warn: (message) => log.warn(message),
        }),
        EventStoreModule.forRoot({
          ...EVENT_STORE_SCHEMA,
          migrate,
        }),
        MappingModule.forRoot(aggregates),
      ],
    };
  }
}
