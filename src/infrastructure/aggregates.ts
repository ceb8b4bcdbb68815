import { MIGRATIONS } from '../persistence/database/migrations';
import type { Schema } from '../persistence/database/orm/portable-data-source';
import { ENTITIES } from './entities';
import type { AggregateRegistration } from '../persistence/mapping/aggregate-registration';
import { orders } from './orders/order-registration';

/** Each gets its repository in every mode, and is switched, verified and rebuilt. */
export const AGGREGATES: readonly AggregateRegistration[] = [orders];

/** The service's own tables, and those that the aggregates bring. */
export function schemaWith(aggregates: readonly AggregateRegistration[]): Schema {
  return {
    entities: [...ENTITIES, ...aggregates.flatMap(({ schema }) => schema?.entities ?? [])],
    migrations: [...MIGRATIONS, ...aggregates.flatMap(({ schema }) => schema?.migrations ?? [])],
  };
}
