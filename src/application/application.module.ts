import { type DynamicModule, Module } from '@nestjs/common';
import type { Currency } from '../domain/values/currency';
import { DEFAULT_CURRENCY, OrderCommands } from './order-commands';
import { OrderQueries } from './order-queries';
import { OrderSearch } from './order-search';
import { OrderStories } from './order-stories';
import { StoreQueries } from './store-queries';

const USE_CASES = [OrderCommands, OrderQueries, OrderSearch, OrderStories, StoreQueries];

/** The use cases. Their ports are bound outside this layer. */
@Module({ providers: USE_CASES, exports: USE_CASES })
export class ApplicationModule {
  static forRoot({ defaultCurrency }: { readonly defaultCurrency: Currency }): DynamicModule {
    return {
      module: ApplicationModule,
      providers: [{ provide: DEFAULT_CURRENCY, useValue: defaultCurrency }],
    };
  }
}
