import { MIGRATIONS } from '../persistence/database/migrations';
import type { Schema } from '../persistence/database/orm/portable-data-source';
import type { AggregateType } from '../persistence/mapping/aggregate-type';
import { ENTITIES } from './entities';
import { orderType } from './orders/order-type';

/** Each gets its repository in every mode, and is switched, verified and rebuilt. */
export const AGGREGATES: readonly AggregateType[] = [orderType];

/** The service's own tables, and those that the aggregates bring. */
export function schemaWith(aggregates: readonly AggregateType[]): Schema {
  return {
    entities: [...ENTITIES, ...aggregates.flatMap(({ rows }) => rows.entities)],
    migrations: [...MIGRATIONS, ...aggregates.flatMap(({ rows }) => rows.migrations)],
  };
}
