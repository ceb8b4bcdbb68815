import { Global, Module } from '@nestjs/common';
import { ChangeFeed } from '../../kernel';
import { SqlChangeFeed } from './sql-change-feed';

@Global()
@Module({
  providers: [SqlChangeFeed, { provide: ChangeFeed, useExisting: SqlChangeFeed }],
  exports: [SqlChangeFeed, ChangeFeed],
})
export class ChangesModule {}
