import { type INestApplicationContext, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AGGREGATES } from '../infrastructure/aggregates';
import { MaintenanceModule } from '../persistence/maintenance/maintenance.module';
import { StoresModule } from '../infrastructure/stores.module';
import { TransferModule } from '../persistence/transfer/transfer.module';
import type { Invocation } from './command';

@Module({ imports: [MaintenanceModule, TransferModule] })
class CommandModule {}

/** Unless it is to `migrate`, nothing is created and nobody waits for a store that is down. */
export async function inContext<Result>(
  { settings: given, log, aggregates = AGGREGATES }: Invocation,
  work: (context: INestApplicationContext) => Promise<Result>,
  { migrate = false } = {},
): Promise<Result> {
  const settings = migrate ? given : { ...given, startupTimeoutSeconds: 0 };
  const context = await NestFactory.createApplicationContext(
    {
      module: CommandModule,
      imports: [StoresModule.forRoot({ settings, log, aggregates, migrate })],
    },
    { logger: false, abortOnError: false },
  );
  try {
    return await work(context);
  } finally {
    await context.close();
  }
}
