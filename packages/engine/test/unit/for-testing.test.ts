import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { StoreHealth } from '@ordertrail/engine/kernel';
import {
  InjectAggregate,
  Instance,
  OnChange,
  PersistenceModule,
} from '@ordertrail/engine/persistence';
import { Injectable, Module } from '@nestjs/common';
import { CqrsModule, EventBus, EventsHandler } from '@nestjs/cqrs';
import { Test } from '@nestjs/testing';
import { defineStock, StockItem } from '../stock';

const stock = defineStock();
const published = [];

class StockReserved {
  constructor(readonly quantity: number) {}
}

@EventsHandler(StockReserved)
class Reorder {
  handle({ quantity }) {
    published.push(quantity);
  }
}

@Injectable()
class Publisher {
  constructor(private readonly bus: EventBus) {}

  @OnChange(stock, { name: 'cqrs', types: ['Reserved'] })
  publish({ events }) {
    this.bus.publishAll(events.map(({ data }) => new StockReserved(data.quantity)));
  }
}

/** Saves before the event bus has its handlers, as an earlier run might have. */
@Injectable()
class Early {
  constructor(@InjectAggregate(stock) private readonly store) {}

  async onModuleInit() {
    const item = StockItem.with({});
    item.reserve('p', 1);
    await this.store.create(item);
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

@Module({
  imports: [CqrsModule.forRoot(), PersistenceModule.forFeature([stock])],
  providers: [Publisher, Reorder, Early],
})
class StockModule {}

test('forTesting starts empty each time, waits for subscribers, and leaves nothing behind', async () => {
  for (const options of [undefined, { mode: 'events' }]) {
    const imports = [StockModule, PersistenceModule.forTesting(options)];
    const module = await (await Test.createTestingModule({ imports }).compile()).init();
    const store = module.get(stock.token);
    const { aggregates } = await store.find({});
    expect(aggregates).toHaveLength(1);
    await store.change(aggregates[0].id, {}, (item) => item.reserve('p', 2));
    await module.get(StoreHealth).untilCaughtUp();
    expect(published.splice(0)).toEqual([1, 2]);
    const folder = dirname(module.get(Instance).locations.database.replace('sqlite:', ''));
    expect(existsSync(folder)).toBe(true);
    await module.close();
    expect(existsSync(folder)).toBe(false);
  }
});

test('a store can be overridden with no forRoot', async () => {
  const create = jest.fn();
  const builder = () => Test.createTestingModule({ imports: [StockModule] });
  const module = await builder().overrideProvider(stock.token).useValue({ create }).compile();
  await module.init();
  await module.close();
  expect(create).toHaveBeenCalledTimes(1);
  await expect(builder().compile()).rejects.toThrow('PersistenceModule.forRoot');
});
