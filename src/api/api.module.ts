import { type DynamicModule, Module } from '@nestjs/common';
import type { ApiKey } from '../application/access';
import { ApplicationModule } from '../application/application.module';
import { ChangesController } from './changes/changes.controller';
import { Sessions } from './console/access/sessions';
import { SignInController } from './console/access/sign-in.controller';
import { ConsoleController } from './console/console.controller';
import { Keyring } from './http/keyring';
import { Metrics } from './operations/metrics';
import { OperationsController } from './operations/operations.controller';
import { OrderCommandsController } from './orders/order-commands.controller';
import { OrderQueriesController } from './orders/order-queries.controller';
import { PaymentCommandsController } from './orders/payment-commands.controller';
import { ReturnCommandsController } from './orders/return-commands.controller';
import { ShipmentCommandsController } from './orders/shipment-commands.controller';
import { ReportsController } from './reports/reports.controller';
import { Shop } from './tracking/page';
import { TrackingController } from './tracking/tracking.controller';

type ApiSettings = Parameters<typeof ApplicationModule.forRoot>[0] & {
  readonly shop: Shop;
  readonly apiKeys: readonly ApiKey[];
};

@Module({
  controllers: [
    OrderCommandsController,
    ShipmentCommandsController,
    PaymentCommandsController,
    ReturnCommandsController,
    OrderQueriesController,
    ReportsController,
    TrackingController,
    ChangesController,
    OperationsController,
    ConsoleController,
    SignInController,
  ],
  providers: [Metrics, Sessions],
})
export class ApiModule {
  static forRoot(settings: ApiSettings): DynamicModule {
    return {
      module: ApiModule,
      imports: [ApplicationModule.forRoot(settings)],
      providers: [
        { provide: Shop, useValue: settings.shop },
        { provide: Keyring, useValue: new Keyring(settings.apiKeys) },
      ],
    };
  }
}
