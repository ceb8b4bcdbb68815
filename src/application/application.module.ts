import { type DynamicModule, Module } from '@nestjs/common';
import type { Currency } from '../domain/values/currency';
import { DEFAULT_CURRENCY, OrderCommands } from './order-commands';
import { OrderQueries } from './order-queries';

/** The use cases. Their ports are bound outside this layer. */
@Module({ providers: [OrderCommands, OrderQueries], exports: [OrderCommands, OrderQueries] })
export class ApplicationModule {
  static forRoot({ defaultCurrency }: { readonly defaultCurrency: Currency }): DynamicModule {
    return {
      module: ApplicationModule,
      providers: [{ provide: DEFAULT_CURRENCY, useValue: defaultCurrency }],
    };
  }
}
