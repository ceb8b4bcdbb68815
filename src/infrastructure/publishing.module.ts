import { Module } from '@nestjs/common';
import { ChangesModule } from './changes/changes.module';
import { FeedUpkeep } from './changes/feed-upkeep';

/**
 * The background work that tells other systems of changes. Nest starts the global modules first, so
 * this begins once the stores are ready to serve.
 */
@Module({ imports: [ChangesModule], providers: [FeedUpkeep] })
export class PublishingModule {}
