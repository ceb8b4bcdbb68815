import { type DynamicModule, type InjectionToken, Module, type Provider } from '@nestjs/common';
import { getRepositoryToken } from '@nestjs/typeorm';
import { Database, PersistenceModule } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import { DataSource, EntityManager } from 'typeorm';
import { Journal } from '../application/ports/journal';
import { OrderCatalog, OrderStore } from '../application/ports/order-ports';
import { WebhookHealth } from '../application/ports/webhook-health';
import { AGGREGATES } from './aggregates';
import { type Settings, SETTINGS } from './config/settings';
import { LOG } from './logging/logger';
import { OrderRows } from './orders/order-rows';
import { orderType } from './orders/order-type';
import { SqlJournal } from './orders/sql-journal';
import { SqlOrderCatalog } from './orders/sql-order-catalog';
import { persistenceOptions } from './persistence-options';
import { SCHEMA } from './schema';
import { SqlWebhookHealth } from './webhooks/sql-webhook-health';
import { WebhookService } from './webhooks/webhook-service';

function fromDatabase(provide: InjectionToken, make: (database: Database) => object): Provider {
  return { provide, inject: [Database], useFactory: make };
}

/** Binds the application's ports. No other layer learns which mode is on. */
@Module({})
export class InfrastructureModule {
  static forRoot(settings: Settings, log: Logger, aggregates = AGGREGATES): DynamicModule {
    const ports = [
      { provide: OrderStore, useExisting: orderType.token },
      { provide: WebhookHealth, useClass: SqlWebhookHealth },
      {
        provide: OrderCatalog,
        inject: [Database, OrderStore],
        useFactory: (database: Database, orders: OrderStore) =>
          new SqlOrderCatalog(new OrderRows(database, orderType), orders),
      },
      {
        provide: Journal,
        inject: [Database, OrderStore],
        useFactory: (database: Database, orders: OrderStore) => new SqlJournal(database, orders),
      },
      // As `TypeOrmModule` provides them, but on the engine's connections.
      fromDatabase(DataSource, ({ dataSource }) => dataSource),
      fromDatabase(EntityManager, ({ dataSource }) => dataSource.manager),
      ...SCHEMA.entities.map((entity) =>
        fromDatabase(getRepositoryToken(entity), ({ dataSource }) =>
          dataSource.getRepository(entity),
        ),
      ),
    ];
    return {
      module: InfrastructureModule,
      global: true,
      imports: [
        PersistenceModule.forRoot(persistenceOptions(settings, log)),
        PersistenceModule.forFeature(aggregates),
      ],
      providers: [
        ...ports,
        { provide: SETTINGS, useValue: settings },
        { provide: LOG, useValue: log },
        WebhookService,
      ],
      exports: [...ports, PersistenceModule],
    };
  }
}
