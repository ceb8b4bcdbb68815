// A stock item on the engine, as a host would define it: not `trusted`, with an index and a unique value.
import { createRequire } from 'node:module';

// The engine's own Nest, and not the copy that the peers have.
const require = createRequire(new URL('../../package.json', import.meta.url));
const { NestFactory } = require('@nestjs/core');
const { AggregateRoot, blankMemento } = require('ordertrail/kernel');
const { defineAggregate, OnChange, PersistenceModule } = require('ordertrail/persistence');
const { z } = require('zod');

const Added = z.object({ sku: z.string(), warehouse: z.string() });
const initialState = { sku: '', warehouse: '', reserved: 0, isDeleted: false };
const handlers = {
  Added: (item, { data }) => ({ ...item, ...data }),
  Reserved: (item) => ({ ...item, reserved: item.reserved + 1 }),
  Imported: (_item, { data }) => data,
};

class StockItem extends AggregateRoot {
  constructor(origin, history) {
    super(handlers, origin, history);
  }
}

const stock = defineAggregate({
  ...{ name: 'stock', aggregate: StockItem, initialState, importEvent: 'Imported' },
  events: {
    Added,
    Reserved: z.object({ sentAt: z.number() }),
    Imported: Added.extend({ reserved: z.int(), isDeleted: z.boolean() }),
  },
  indexes: { warehouse: (state) => state.warehouse },
  unique: { sku: (state) => state.sku },
});

export async function open(databaseUrl, mode, subscriber) {
  class Listener {
    on({ events }) {
      subscriber(events[0].data.sentAt);
    }
  }
  OnChange(stock, { name: 'listener', types: ['Reserved'] })(Listener.prototype, 'on');
  const imports = [
    PersistenceModule.forRoot({ databaseUrl, mode }),
    PersistenceModule.forFeature([stock]),
  ];
  const root = { module: class {}, imports, providers: subscriber ? [Listener] : [] };
  const app = await NestFactory.createApplicationContext(root, { logger: ['error'] });
  const store = app.get(stock.token);
  return {
    async create(data) {
      const item = new StockItem(blankMemento(crypto.randomUUID(), initialState));
      item.raise({ type: 'Added', data });
      return (await store.create(item)).aggregate.id;
    },
    load: (id) => store.load(id),
    reserve: (id, sentAt) =>
      store.change(id, {}, (item) => item.raise({ type: 'Reserved', data: { sentAt } })),
    find: async (warehouse, limit) => (await store.find({ warehouse }, { limit })).aggregates,
    close: () => app.close(),
  };
}
