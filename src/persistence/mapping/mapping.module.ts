import { type DynamicModule, Module } from '@nestjs/common';
import { Database } from '../database/database';
import { type AggregateRegistration, Aggregates } from './aggregate-registration';

@Module({})
export class MappingModule {
  static forRoot(registrations: readonly AggregateRegistration[]): DynamicModule {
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
