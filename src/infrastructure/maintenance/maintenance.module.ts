import { Module } from '@nestjs/common';
import { HealthModule } from '../health/health.module';
import { SwitchingModule } from '../switching/switching.module';
import { WebhooksModule } from '../webhooks/webhooks.module';
import { Maintenance } from './maintenance';
import { Status } from './status';
import { WebhookAdmin } from './webhook-admin';

/** The services that the commands call. */
@Module({
  imports: [SwitchingModule, HealthModule, WebhooksModule],
  providers: [Maintenance, Status, WebhookAdmin],
})
export class MaintenanceModule {}
