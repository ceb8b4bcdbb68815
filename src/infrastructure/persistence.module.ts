import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import {
  OrderCatalog,
  OrderHistory,
  OrderRepository,
  OrderStore,
} from '../application/ports/order-ports';
import { Receipts } from '../kernel';
import { Database } from '../persistence/database/database';
import { ErasureModule } from '../persistence/erasure/erasure.module';
import { HealthModule } from '../persistence/health/health.module';
import { Aggregates } from '../persistence/mapping/aggregate-registration';
import type { AggregateType } from '../persistence/mapping/aggregate-type';
import {
  repositoryProvider,
  repositoryToken,
} from '../persistence/repositories/repository.provider';
import { storeProvider } from '../persistence/repositories/store.provider';
import { ActiveSetup } from '../persistence/switching/active-setup';
import { Follower } from '../persistence/switching/follower';
import { Serving } from '../persistence/switching/serving';
import { SwitchingModule } from '../persistence/switching/switching.module';
import { SqlReceipts } from '../persistence/sync/receipts';
import { OrderRows } from './orders/order-rows';
import { orderType } from './orders/order-type';
import { SqlOrderCatalog } from './orders/sql-order-catalog';

const catalogProvider: Provider = {
  provide: OrderCatalog,
  inject: [Database],
  useFactory: (database: Database) => new SqlOrderCatalog(new OrderRows(database, orderType)),
};

const receiptsProvider: Provider = {
  provide: Receipts,
  inject: [Database, Aggregates, ActiveSetup, Follower],
  useFactory: (database: Database, { all }: Aggregates, setup: ActiveSetup, follower: Follower) =>
    new SqlReceipts(database, async (firstEventId) => {
      for (const { type } of all)
        await follower.read(() => setup.syncOf(type).intents.settle(firstEventId));
    }),
};

/** Binds the application's ports. No other layer learns which mode is on. */
@Module({})
export class PersistenceModule {
  static forRoot(aggregates: readonly AggregateType[]): DynamicModule {
    const ports = [
      ...aggregates.map(repositoryProvider),
      ...aggregates.map(storeProvider),
      catalogProvider,
      receiptsProvider,
      { provide: OrderStore, useExisting: orderType.token },
      { provide: OrderRepository, useExisting: repositoryToken(orderType) },
      {
        provide: OrderHistory,
        inject: [OrderStore],
        useFactory: (orders: OrderStore) => ({ read: orders.history.bind(orders) }),
      },
    ];
    return {
      module: PersistenceModule,
      global: true,
      imports: [SwitchingModule, ErasureModule, HealthModule],
      providers: [...ports, Serving],
      exports: [...ports, HealthModule],
    };
  }
}
