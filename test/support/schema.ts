import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { schemaWith } from '../../packages/engine/src/persistence/schema';

/** Those of the engine and of the service together. */
export const { entities: ENTITIES, migrations: MIGRATIONS } = schemaWith(AGGREGATES);
