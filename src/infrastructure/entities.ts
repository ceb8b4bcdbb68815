import { ChangeBoundsEntity } from '../persistence/changes/change-bounds.entity';
import { ChangeEntity } from '../persistence/changes/change.entity';
import { PendingChangeEntity } from '../persistence/changes/pending-change.entity';
import type { EntityClass } from '../persistence/database/operation';
import { WriteProbeEntity } from '../persistence/database/write-probe.entity';
import { EventEntity } from '../persistence/event-store/sql/event.entity';
import { IdentityEntity } from '../persistence/event-store/sql/identity.entity';
import { SnapshotEntity } from '../persistence/event-store/sql/snapshot.entity';
import { TenancyEntity } from '../persistence/event-store/sql/tenancy.entity';
import { InstanceEntity } from '../persistence/instances/instance.entity';
import { LeaseEntity } from '../persistence/instances/lease.entity';
import { UnfinishedErasureEntity } from '../persistence/mapping/unfinished-erasure.entity';
import { OrderItemEntity } from './orders/order-item.entity';
import { OrderShipmentEntity } from './orders/order-shipment.entity';
import { OrderEntity } from './orders/order.entity';
import { ShipmentCheckpointEntity } from './orders/shipment-checkpoint.entity';
import { SetupEntity } from '../persistence/switching/setup.entity';
import { FeedPositionEntity } from '../persistence/sync/feed-position.entity';
import { IntentEntity } from '../persistence/sync/intent.entity';
import { OutboxEntity } from '../persistence/sync/outbox.entity';
import { ReceiptEntity } from '../persistence/sync/receipt.entity';
import { UnrecordedChangeEntity } from '../persistence/sync/unrecorded-change.entity';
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
