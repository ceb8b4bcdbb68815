import { Module } from '@nestjs/common';
import { ErasureModule } from '../erasure/erasure.module';
import { HealthModule } from '../health/health.module';
import { OrderRepository } from '../../application/ports/order-ports';
import { orderType } from '../../infrastructure/orders/order-type';
import { repositoryProvider } from '../repositories/repository.provider';
import { SwitchingModule } from '../switching/switching.module';
import { WebhooksModule } from '../../infrastructure/webhooks/webhooks.module';
import { Eraser } from './eraser';
import { Maintenance } from './maintenance';
import { Status } from './status';
import { WebhookAdmin } from './webhook-admin';

/** The services that the commands call. */
@Module({
  imports: [SwitchingModule, ErasureModule, HealthModule, WebhooksModule],
  providers: [
    Maintenance,
    Eraser,
    { ...repositoryProvider(orderType), provide: OrderRepository },
    Status,
    WebhookAdmin,
  ],
})
export class MaintenanceModule {}
