import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Ticket } from './ticket.entity.js';
import { TicketsController } from './tickets.controller.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: process.env.DATABASE_URL,
      entities: [Ticket],
      synchronize: true,
    }),
    TypeOrmModule.forFeature([Ticket]),
  ],
  controllers: [TicketsController],
})
class AppModule {}

void NestFactory.create(AppModule).then(async (app) => {
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
});
