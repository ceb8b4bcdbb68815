import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Instance, PersistenceErrorsFilter } from '@ordertrail/engine/persistence';
import { GiftCardsController } from './gift-cards.controller.js';
import { persistence } from './persistence.js';

@Module({ imports: persistence, controllers: [GiftCardsController] })
class AppModule {}

void NestFactory.create(AppModule).then(async (app) => {
  app.useGlobalFilters(new PersistenceErrorsFilter(app.getHttpAdapter())).enableShutdownHooks();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()}`);
  // Settles if this instance may no longer write, as when a newer release has migrated the database.
  console.error((await app.get(Instance).isShutOut).message);
  process.exitCode = 1;
  await app.close();
});
