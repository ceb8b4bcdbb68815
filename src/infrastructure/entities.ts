import { ChangeBoundsEntity } from './changes/change-bounds.entity';
import { ChangeEntity } from './changes/change.entity';
import { PendingChangeEntity } from './changes/pending-change.entity';
import type { EntityClass } from './database/operation';
import { WriteProbeEntity } from './database/write-probe.entity';
import { EventEntity } from './event-store/sql/event.entity';
import { IdentityEntity } from './event-store/sql/identity.entity';
import { SnapshotEntity } from './event-store/sql/snapshot.entity';
import { TenancyEntity } from './event-store/sql/tenancy.entity';
import { InstanceEntity } from './instances/instance.entity';
import { LeaseEntity } from './instances/lease.entity';
import { UnfinishedErasureEntity } from './mapping/unfinished-erasure.entity';
import { OrderItemEntity } from './orders/order-item.entity';
import { OrderShipmentEntity } from './orders/order-shipment.entity';
import { OrderEntity } from './orders/order.entity';
import { ShipmentCheckpointEntity } from './orders/shipment-checkpoint.entity';
import { SetupEntity } from './switching/setup.entity';
import { FeedPositionEntity } from './sync/feed-position.entity';
import { IntentEntity } from './sync/intent.entity';
import { OutboxEntity } from './sync/outbox.entity';
import { ReceiptEntity } from './sync/receipt.entity';
import { UnrecordedChangeEntity } from './sync/unrecorded-change.entity';
import { DeliveryEntity } from './webhooks/delivery.entity';
import { WebhookEntity } from './webhooks/webhook.entity';

/** All that a database has in order to serve as the event store alone. */
export const EVENT_STORE_ENTITIES: EntityClass[] = [
  EventEntity,
  SnapshotEntity,
  IdentityEntity,
  TenancyEntity,
  WriteProbeEntity,
];

export const ENTITIES: EntityClass[] = [
  ...EVENT_STORE_ENTITIES,
  OrderEntity,
  OrderItemEntity,
  OrderShipmentEntity,
  ShipmentCheckpointEntity,
  OutboxEntity,
  IntentEntity,
  ReceiptEntity,
  FeedPositionEntity,
  UnrecordedChangeEntity,
  UnfinishedErasureEntity,
  SetupEntity,
  InstanceEntity,
  LeaseEntity,
  PendingChangeEntity,
  ChangeEntity,
  ChangeBoundsEntity,
  WebhookEntity,
  DeliveryEntity,
];
