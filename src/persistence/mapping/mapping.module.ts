import { type DynamicModule, Module } from '@nestjs/common';
import { Database } from '../database/database';
import { Aggregates } from './aggregate-registration';
import type { AggregateType } from './aggregate-type';

@Module({})
export class MappingModule {
  static forRoot(registrations: readonly AggregateType[]): DynamicModule {
    return {
      module: MappingModule,
      global: true,
      providers: [
        {
          provide: Aggregates,
          inject: [Database],
          useFactory: (database: Database) => new Aggregates(registrations, database),
        },
      ],
      exports: [Aggregates],
    };
  }
}
