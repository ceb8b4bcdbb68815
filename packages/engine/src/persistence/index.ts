// What a host's modules and scripts may use. docs/engine.md describes each, and a test checks that.

export { PersistenceErrorsFilter } from './errors.filter';
export { OnChange } from './on-change';
export { InjectAggregate, PersistenceModule } from './persistence.module';
export { defineAggregate } from './mapping/define-aggregate';
export type { AggregateType, Save, Upcaster } from './mapping/aggregate-type';
export type { ProjectionDefinition } from './mapping/projections/projection';
export {
  type CheckedOptions,
  checkOptions,
  type Mode,
  MODES,
  type PersistenceOptions,
} from './config/options';
export { setVocabulary, type Vocabulary } from './config/vocabulary';
export { loggedProgress, type Progress, type Task } from './config/log';
export { Instance } from './instances/instance';
export type { Job } from './instances/background';

// The operator's commands, and what they report.
export { PersistenceAdmin } from './admin/persistence-admin';
export type { ErasureOutcome } from './admin/erase';
export type { RebuildTally } from './admin/rebuild';
export type { Resolution } from './admin/resolve';
export type { Status } from './admin/status';
export type { Switched } from './admin/switch';
export type { Finding, VerifyTally } from './sync/verifier';

// For an aggregate with tables of its own.
export { AggregateRows, type Stored } from './mapping/aggregate-rows';
export { Database } from './database/database';
export type { Lookup } from './database/batching/batched-lookup';
export { unlessConflict } from './database/conflicts';
export { type Ddl, SqlMigration } from './database/migrations/ddl';
export { deleter, inserter, updater, type Write } from './database/operation';
export { parsedJson } from './database/orm/column-types';
export type { Schema } from './database/orm/portable-data-source';
export { ServerIndex } from './database/orm/server-index';

// For a queue of a host's own, such as the order service's webhooks.
export {
  type Attempt,
  type Consumer,
  type Delivery,
  DeliveryQueue,
  type Failure,
  type QueueStep,
  untried,
} from './delivery/delivery-queue';
export { Dispatcher } from './delivery/dispatcher';
