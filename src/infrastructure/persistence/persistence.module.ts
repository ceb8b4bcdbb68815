import { type DynamicModule, type InjectionToken, Module, type Provider } from '@nestjs/common';
import { OrderCatalog, OrderHistory, OrderRepository } from '../../application/ports/order-ports';
import { Receipts } from '../../application/ports/receipts';
import { StoreHealth } from '../../application/ports/store-health';
import type { Order } from '../../domain/order/order';
import type { OrderStorage } from './order-storage';
import { SqlOrderCatalog } from '../orders/sql-order-catalog';
import { type Persistence, persistenceFor } from './persistence-for';

const PERSISTENCE = Symbol('PERSISTENCE');

/** Binds the application's ports. No other layer learns which mode is on. */
@Module({})
export class PersistenceModule {
  static on(storage: OrderStorage): DynamicModule {
    const part = (provide: InjectionToken, name: keyof Persistence<Order>): Provider => ({
      provide,
      inject: [PERSISTENCE],
      useFactory: (persistence: Persistence<Order>) => persistence[name],
    });
    return {
      module: PersistenceModule,
      providers: [
        {
          provide: PERSISTENCE,
          useFactory: (): Persistence<Order> => {
            const persistence = persistenceFor(storage.orders, storage.arrangement);
            storage.runInBackground(persistence.jobs);
            return persistence;
          },
        },
        part(OrderRepository, 'repository'),
        part(OrderHistory, 'history'),
        part(Receipts, 'receipts'),
        { provide: OrderCatalog, useValue: new SqlOrderCatalog(storage.orders.rows) },
        { provide: StoreHealth, useValue: storage.health() },
      ],
      exports: [OrderRepository, OrderHistory, Receipts, OrderCatalog, StoreHealth],
    };
  }
}
