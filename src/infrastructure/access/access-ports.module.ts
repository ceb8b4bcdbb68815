import { Global, Module } from '@nestjs/common';
import { SignOuts } from '../../application/ports/sign-outs';
import { Database } from '../../persistence';
import { SqlSignOuts } from './sql-sign-outs';

@Global()
@Module({
  providers: [
    {
      provide: SignOuts,
      inject: [Database],
      useFactory: (database: Database) => new SqlSignOuts(database),
    },
  ],
  exports: [SignOuts],
})
export class AccessPortsModule {}
