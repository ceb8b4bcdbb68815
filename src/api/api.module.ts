import { Module } from '@nestjs/common';
import { ChangesController } from './changes/changes.controller';
import { Metrics } from './operations/metrics';
import { OperationsController } from './operations/operations.controller';
import { OrderCommandsController } from './orders/order-commands.controller';
import { OrderImportsController } from './orders/order-imports.controller';
import { OrderQueriesController } from './orders/order-queries.controller';
import { PaymentCommandsController } from './orders/payment-commands.controller';
import { ReturnCommandsController } from './orders/return-commands.controller';
import { ShipmentCommandsController } from './orders/shipment-commands.controller';
import { ReportsController } from './reports/reports.controller';

@Module({
  controllers: [
    OrderCommandsController,
    ShipmentCommandsController,
    PaymentCommandsController,
    ReturnCommandsController,
    OrderImportsController,
    OrderQueriesController,
    ReportsController,
    ChangesController,
    OperationsController,
  ],
  providers: [Metrics],
})
export class ApiModule {}
