import { Module } from '@nestjs/common';
import { ChangesModule } from '../persistence/changes/changes.module';
import { FeedUpkeep } from '../persistence/changes/feed-upkeep';
import { InstancesModule } from '../persistence/instances/instances.module';
import { WebhookService } from './webhooks/webhook-service';
import { WebhooksModule } from './webhooks/webhooks.module';

/**
 * The background work that tells other systems of changes. Nest starts the global modules first, so
 * this begins once the stores are ready to serve.
 */
@Module({
  imports: [ChangesModule, WebhooksModule, InstancesModule],
  providers: [FeedUpkeep, WebhookService],
})
export class PublishingModule {}
