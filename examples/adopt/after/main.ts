import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  Instance,
  PersistenceErrorsFilter,
  PersistenceModule,
} from '@ordertrail/engine/persistence';
import { options, tickets } from './persistence.js';
import { Ticket } from './ticket.entity.js';
import { TicketsController } from './tickets.controller.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: process.env.DATABASE_URL,
      entities: [Ticket],
    }),
    TypeOrmModule.forFeature([Ticket]),
    PersistenceModule.forRoot(options),
    PersistenceModule.forFeature([tickets]),
  ],
  controllers: [TicketsController],
})
class AppModule {}

void NestFactory.create(AppModule).then(async (app) => {
  app.useGlobalFilters(new PersistenceErrorsFilter(app.getHttpAdapter())).enableShutdownHooks();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  // Settles if this instance may no longer write, as when a newer release has migrated the database.
  console.error((await app.get(Instance).isShutOut).message);
  process.exitCode = 1;
  await app.close();
});
