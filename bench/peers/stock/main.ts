// NestJS, class-validator and TypeORM, as their manuals put them together. With no DATABASE_URL it is the ceiling.
import 'reflect-metadata';
import {
  Body,
  Controller,
  type DynamicModule,
  Get,
  Module,
  Param,
  ParseUUIDPipe,
  Post,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { CheckpointDto, ItemDto, OrderDto, ParcelDto, PaymentDto } from './dtos';
import { Checkpoint, Item, Order, Payment } from './entities';
import { NoOrders, Orders } from './orders';

@Controller('orders')
class OrdersController {
  constructor(private readonly orders: Orders) {}

  @Post()
  create(@Body() dto: OrderDto): Promise<object> {
    return this.orders.create(dto);
  }

  @Get()
  list(): Promise<object[]> {
    return this.orders.list();
  }

  @Get(':id')
  get(@Param('id', ParseUUIDPipe) id: string): Promise<object> {
    return this.orders.get(id);
  }

  @Post(':id/items')
  addItem(@Param('id', ParseUUIDPipe) id: string, @Body() dto: ItemDto): Promise<object> {
    return this.orders.addItem(id, dto);
  }

  @Post(':id/transactions')
  pay(@Param('id', ParseUUIDPipe) id: string, @Body() dto: PaymentDto): Promise<object> {
    return this.orders.pay(id, dto);
  }

  @Post(':id/confirm')
  confirm(@Param('id', ParseUUIDPipe) id: string): Promise<object> {
    return this.orders.move(id, 'pending', 'confirmed');
  }

  @Post(':id/ship')
  ship(@Param('id', ParseUUIDPipe) id: string, @Body() dto: ParcelDto): Promise<object> {
    return this.orders.move(id, 'confirmed', 'shipped', dto);
  }

  @Post(':id/checkpoints')
  scan(@Param('id', ParseUUIDPipe) id: string, @Body() dto: CheckpointDto): Promise<object> {
    return this.orders.scan(id, dto);
  }
}

function connection(url: string): TypeOrmModuleOptions {
  const schema = { entities: [Order, Item, Payment, Checkpoint], synchronize: true };
  if (!url.startsWith('sqlite:')) return { type: 'postgres', url, ...schema };
  return {
    type: 'better-sqlite3',
    database: url.slice('sqlite:'.length),
    prepareDatabase: (database: { exec(sql: string): void }) =>
      database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON'),
    ...schema,
  };
}

@Module({ controllers: [OrdersController] })
class AppModule {
  static on(url: string | undefined): DynamicModule {
    if (!url) return { module: AppModule, providers: [{ provide: Orders, useClass: NoOrders }] };
    return {
      module: AppModule,
      imports: [TypeOrmModule.forRoot(connection(url)), TypeOrmModule.forFeature([Order, Item])],
      providers: [Orders],
    };
  }
}

async function main(): Promise<void> {
  const root = AppModule.on(process.env.DATABASE_URL);
  const app = await NestFactory.create<NestFastifyApplication>(root, new FastifyAdapter(), {
    logger: ['error'],
  });
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }));
  await app.listen(0, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()}`);
}

void main();
