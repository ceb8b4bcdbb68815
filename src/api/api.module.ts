import { type DynamicModule, Module } from '@nestjs/common';
import { ApplicationModule } from '../application/application.module';
import { ChangesController } from './changes/changes.controller';
import { AccessModule, type AccessSettings } from '../console/access/access.module';
import { ActingController } from '../console/acting/acting.controller';
import { ConsoleController } from '../console/console.controller';
import { ListController } from '../console/list/list.controller';
import { SalesController } from '../console/sales/sales.controller';
import { Metrics } from './operations/metrics';
import { OperationsController } from './operations/operations.controller';
import { OrderCommandsController } from './orders/order-commands.controller';
import { OrderImportsController } from './orders/order-imports.controller';
import { OrderQueriesController } from './orders/order-queries.controller';
import { PaymentCommandsController } from './orders/payment-commands.controller';
import { ReturnCommandsController } from './orders/return-commands.controller';
import { ShipmentCommandsController } from './orders/shipment-commands.controller';
import { ReportsController } from './reports/reports.controller';
import { DetailsGate, type DetailsSettings } from '../tracking/details';
import { Shop } from '../tracking/page';
import { TrackingController } from '../tracking/tracking.controller';

type ApiSettings = Parameters<typeof ApplicationModule.forRoot>[0] &
  AccessSettings &
  DetailsSettings & { readonly shop: Shop };

@Module({
  controllers: [
    OrderCommandsController,
    ShipmentCommandsController,
    PaymentCommandsController,
    ReturnCommandsController,
    OrderImportsController,
    OrderQueriesController,
    ReportsController,
    TrackingController,
    ChangesController,
    OperationsController,
    ListController,
    ActingController,
    SalesController,
    ConsoleController,
  ],
  providers: [Metrics],
})
export class ApiModule {
  static forRoot(settings: ApiSettings): DynamicModule {
    return {
      module: ApiModule,
      imports: [ApplicationModule.forRoot(settings), AccessModule.forRoot(settings)],
      providers: [
        { provide: Shop, useValue: settings.shop },
        { provide: DetailsGate, useValue: new DetailsGate(settings) },
      ],
    };
  }
}
