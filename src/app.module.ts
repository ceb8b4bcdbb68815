import { type DynamicModule, Module } from '@nestjs/common';
import { Metrics } from './api/operations/metrics';
import { OperationsController } from './api/operations/operations.controller';
import { OrderCommandsController } from './api/orders/order-commands.controller';
import { OrderQueriesController } from './api/orders/order-queries.controller';
import { TrackingController } from './api/tracking/tracking.controller';
import { DEFAULT_CURRENCY, OrderCommands } from './application/order-commands';
import { OrderQueries } from './application/order-queries';
import type { Settings } from './infrastructure/config/settings';
import type { OrderStorage } from './infrastructure/persistence/order-storage';
import { PersistenceModule } from './infrastructure/persistence/persistence.module';

@Module({
  controllers: [
    OrderCommandsController,
    OrderQueriesController,
    TrackingController,
    OperationsController,
  ],
  providers: [OrderCommands, OrderQueries, Metrics],
})
export class AppModule {
  static with(settings: Settings, storage: OrderStorage): DynamicModule {
    return {
      module: AppModule,
      imports: [PersistenceModule.on(storage)],
      providers: [{ provide: DEFAULT_CURRENCY, useValue: settings.defaultCurrency }],
    };
  }
}
