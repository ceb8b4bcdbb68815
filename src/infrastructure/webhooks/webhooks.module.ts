import { Global, Module } from '@nestjs/common';
import { WebhookHealth } from '../../application/ports/webhook-health';
import { ChangesModule } from '../../persistence/changes/changes.module';
import { SqlWebhookHealth } from './sql-webhook-health';

@Global()
@Module({
  imports: [ChangesModule],
  providers: [SqlWebhookHealth, { provide: WebhookHealth, useExisting: SqlWebhookHealth }],
  exports: [SqlWebhookHealth, WebhookHealth],
})
export class WebhooksModule {}
