import { ChangeBoundsEntity } from './changes/change-bounds.entity';
import { ChangeEntity } from './changes/change.entity';
import { PendingChangeEntity } from './changes/pending-change.entity';
import { migrationName } from './database/migrate';
import { AddErasure1798200000000 } from './database/migrations/1798200000000-add-erasure';
import { EVENT_STORE_MIGRATIONS, MIGRATIONS } from './database/migrations/index';
import type { Schema } from './database/orm/portable-data-source';
import { WriteProbeEntity } from './database/write-probe.entity';
import { SubscriberDeliveryEntity, SubscriberEntity } from './delivery/subscriber.entity';
import { EventEntity } from './event-store/sql/event.entity';
import { IdentityEntity } from './event-store/sql/identity.entity';
import { SnapshotEntity } from './event-store/sql/snapshot.entity';
import { TenancyEntity } from './event-store/sql/tenancy.entity';
import { InstanceEntity } from './instances/instance.entity';
import { LeaseEntity } from './instances/lease.entity';
import { type AggregateType, entitiesOf } from './mapping/aggregate-type';
import { ProjectionEntity } from './mapping/projections/projection.entity';
import { UnfinishedErasureEntity } from './mapping/unfinished-erasure.entity';
import { SetupEntity } from './switching/setup.entity';
import { FeedPositionEntity } from './sync/feed-position.entity';
import { IntentEntity } from './sync/intent.entity';
import { OutboxEntity } from './sync/outbox.entity';
import { IdempotencyKeyEntity } from './sync/idempotency-key.entity';
import { UnrecordedChangeEntity } from './sync/unrecorded-change.entity';

/** All that a database has in order to serve as the event store alone. */
export const EVENT_STORE_TABLES: Schema = {
  entities: [EventEntity, SnapshotEntity, IdentityEntity, TenancyEntity, WriteProbeEntity],
  migrations: EVENT_STORE_MIGRATIONS,
};

const ENTITIES = [
  ...EVENT_STORE_TABLES.entities,
  ...[OutboxEntity, IntentEntity, IdempotencyKeyEntity, FeedPositionEntity, UnrecordedChangeEntity],
  ...[UnfinishedErasureEntity, SetupEntity, InstanceEntity, LeaseEntity],
  ...[PendingChangeEntity, ChangeEntity, ChangeBoundsEntity, ProjectionEntity],
  ...[SubscriberEntity, SubscriberDeliveryEntity],
];

/** The engine's tables and the aggregates'. */
export function schemaWith(aggregates: readonly AggregateType[]): Schema {
  const migrations = new Map<string, Schema['migrations'][number]>();
  for (const Step of [...MIGRATIONS, ...aggregates.flatMap(({ rows }) => rows.migrations)]) {
    const name = migrationName(new Step());
    const namesake = migrations.get(name) ?? Step;
    // This one was released as part of an aggregate's own migration, which is run in its place.
    if (namesake !== Step && namesake !== AddErasure1798200000000)
      throw new Error(
        `Two migrations are named ${name}, so only one would run. Rename the new one.`,
      );
    migrations.set(name, Step);
  }
  return {
    entities: [...ENTITIES, ...aggregates.flatMap(entitiesOf)],
    migrations: [...migrations.values()],
  };
}
