import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { ApiModule } from './api/api.module';
import { AGGREGATES } from './infrastructure/aggregates';
import type { Settings } from './infrastructure/config/settings';
import { ErasureUpkeepModule } from './persistence/erasure/erasure.module';
import { PersistenceModule } from './infrastructure/persistence.module';
import { PublishingModule } from './infrastructure/publishing.module';
import { StoresModule } from './infrastructure/stores.module';

@Module({})
export class AppModule {
  static forRoot(settings: Settings, log: Logger, aggregates = AGGREGATES): DynamicModule {
    return {
      module: AppModule,
      imports: [
        StoresModule.forRoot({ settings, log, aggregates, migrate: true }),
        PersistenceModule.forRoot(aggregates),
        PublishingModule,
        ErasureUpkeepModule,
        ApiModule.forRoot(settings),
      ],
    };
  }
}
