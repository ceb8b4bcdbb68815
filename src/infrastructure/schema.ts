import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Schema } from '../persistence';
import { LedgerEntryEntity } from './orders/ledger-entry.entity';
import { OrderItemEntity } from './orders/order-item.entity';
import { OrderShipmentEntity } from './orders/order-shipment.entity';
import { OrderEntity } from './orders/order.entity';
import { ShipmentCheckpointEntity } from './orders/shipment-checkpoint.entity';
import { DeliveryEntity } from './webhooks/delivery.entity';
import { WebhookEntity } from './webhooks/webhook.entity';

const FOLDER = join(__dirname, 'migrations');

/** The service's own tables. Every class in the folder is a migration, so none needs listing. */
export const SCHEMA: Schema = {
  entities: [
    ...[OrderEntity, OrderItemEntity, OrderShipmentEntity, ShipmentCheckpointEntity],
    LedgerEntryEntity,
    ...[WebhookEntity, DeliveryEntity],
  ],
  migrations: readdirSync(FOLDER)
    .filter((file) => /^[^.]+\.[jt]s$/.test(file))
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the files are not known beforehand
    .flatMap((file) => Object.values(require(join(FOLDER, file)) as Schema['migrations'])),
};
