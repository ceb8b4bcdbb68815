import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { ApiModule } from './api/api.module';
import { ApplicationModule } from './application/application.module';
import { ConsoleModule } from './console/console.module';
import { HttpModule } from './http/http.module';
import { AccessPortsModule } from './infrastructure/access/access-ports.module';
import { AGGREGATES } from './infrastructure/aggregates';
import type { Settings } from './infrastructure/config/settings';
import { InfrastructureModule } from './infrastructure/infrastructure.module';
import { TrackingModule } from './tracking/tracking.module';

@Module({})
export class AppModule {
  static forRoot(settings: Settings, log: Logger, aggregates = AGGREGATES): DynamicModule {
    return {
      module: AppModule,
      imports: [
        InfrastructureModule.forRoot(settings, log, aggregates),
        AccessPortsModule.forRoot(settings, log),
        ApplicationModule.forRoot(settings),
        HttpModule.forRoot(settings),
        ApiModule,
        ConsoleModule.forRoot(settings),
        TrackingModule.forRoot(settings),
      ],
    };
  }
}
