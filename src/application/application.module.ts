import { type DynamicModule, Module } from '@nestjs/common';
import type { Currency } from '../domain/values/currency';
import { DEFAULT_CURRENCY, OrderCommands } from './order-commands';
import { OrderImports } from './order-imports';
import { OrderQueries } from './order-queries';
import { OrderSearch } from './order-search';
import { OrderStories } from './order-stories';
import { SalesReports } from './sales-reports';
import { StoreQueries } from './store-queries';
import { TimeZone } from './time-zone';

interface ApplicationSettings {
  readonly defaultCurrency: Currency;
  readonly shop: { readonly timeZone: string };
}

const USE_CASES = [
  OrderCommands,
  OrderImports,
  OrderQueries,
  OrderSearch,
  OrderStories,
  SalesReports,
  StoreQueries,
];

/** The use cases. Their ports are bound outside this layer. */
@Module({ providers: USE_CASES, exports: USE_CASES })
export class ApplicationModule {
  static forRoot({ defaultCurrency, shop }: ApplicationSettings): DynamicModule {
    return {
      module: ApplicationModule,
      global: true,
      providers: [
        { provide: DEFAULT_CURRENCY, useValue: defaultCurrency },
        { provide: TimeZone, useValue: new TimeZone(shop.timeZone) },
      ],
      exports: [TimeZone],
    };
  }
}
