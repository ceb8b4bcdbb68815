import { ServerIndex } from 'ordertrail/persistence';
import { Column, Entity, Index, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import type { Entry } from '../../domain/order/books/entry';
import type { Charge } from '../../domain/order/items/pricing';
import type { OrderStatus, StatusChange } from '../../domain/order/order-state';
import type { Credit } from '../../domain/order/payments/credit';
import type { PaymentStatus } from '../../domain/order/payments/payment';
import type { Transaction } from '../../domain/order/payments/transaction';
import type { Return } from '../../domain/order/returns/return';
import type { Shares } from '../../domain/order/shares/shares';
import type { Item } from '../../domain/order/items/item';
import type { Address } from '../../domain/values/address';
import type { TrackingNumber } from '../../domain/order/tracking-number';
import type { Metadata } from '../../domain/values/metadata';
import type { Text } from '../../domain/values/text';
import { AddressColumns } from './address-columns';
import { OrderItemEntity } from './order-item.entity';
import { OrderShipmentEntity } from './order-shipment.entity';
import { ShipmentCheckpointEntity } from './shipment-checkpoint.entity';

const NEWEST = ['createdAt', 'trackingNumber'];
const LISTED = { where: 'is_deleted = false' };
const listedWith = (column: string): { where: string } => ({
  where: `is_deleted = false AND ${column} IS NOT NULL`,
});

@Entity('orders')
@Index('orders_by_time', [...NEWEST], LISTED)
@Index('orders_by_status', ['status', ...NEWEST], LISTED)
@Index('orders_by_customer', ['customerId', ...NEWEST], listedWith('customer_id'))
@Index('orders_by_customer_status', ['customerId', 'status', ...NEWEST], listedWith('customer_id'))
@Index('orders_by_reference', ['reference', ...NEWEST], listedWith('reference'))
@Index('orders_by_email', ['emailKey', ...NEWEST], listedWith('email_key'))
@Index('orders_by_payment', ['paymentStatus', ...NEWEST], LISTED)
@Index('orders_by_currency', ['currency', ...NEWEST], LISTED)
@Index('orders_unshipped', ['isUnshipped', ...NEWEST], {
  where: 'is_deleted = false AND is_unshipped <> false',
})
@Index('orders_deleted_by_time', [...NEWEST], { where: 'is_deleted <> false' })
// For people who query the server. The service finds an order by the id that the number gives.
@ServerIndex('orders_by_tracking_number', ['trackingNumber'], { unique: true })
export class OrderEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('varchar', { length: 64 })
  trackingNumber!: TrackingNumber;

  @Column('nvarchar', { length: 200, nullable: true })
  customerId!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  reference!: Text | null;

  @Column('nvarchar', { length: 254, nullable: true })
  email!: Text | null;

  /** What lists search by: no two engines agree on letter case beyond ASCII. */
  @Column('nvarchar', { length: 762, nullable: true })
  emailKey!: string | null;

  @Column('nvarchar', { length: 200, nullable: true })
  phone!: Text | null;

  @Column('nvarchar', { length: 1000, nullable: true })
  note!: Text | null;

  @Column('json', { nullable: true })
  metadata!: Metadata | null;

  @Column('boolean', { default: true })
  requiresShipping!: boolean;

  @Column('varchar', { length: 16 })
  status!: OrderStatus;

  @Column('boolean', { default: false })
  isDeliveredByScans!: boolean;

  /** These two follow from the rest, and are here for the list's filters. */
  @Column('varchar', { length: 32, default: 'none' })
  paymentStatus!: PaymentStatus;

  @Column('boolean', { default: false })
  isUnshipped!: boolean;

  @Column('varchar', { length: 3 })
  currency!: string;

  @Column('int')
  currencyDecimals!: number;

  /** Not a table, which every read would have to visit. Amounts are in minor units. */
  @Column('json', { nullable: true })
  charges!: readonly Charge[] | null;

  @Column('bigint')
  totalMinor!: number;

  @Column('json', { nullable: true })
  shares!: Shares | null;

  /** These are no tables either. Reports find the money in `order_entries`. */
  @Column('json', { nullable: true })
  entries!: readonly Entry[] | null;

  @Column('json', { nullable: true })
  transactions!: readonly Transaction[] | null;

  @Column('json', { nullable: true })
  credits!: readonly Credit[] | null;

  @Column('json', { nullable: true })
  customerReturns!: readonly Return[] | null;

  @Column('json', { nullable: true })
  formerAddresses!: readonly Address[] | null;

  @Column('json', { nullable: true })
  formerItems!: readonly Item[] | null;

  @Column(() => AddressColumns)
  shipping!: AddressColumns;

  @Column(() => AddressColumns)
  billing!: AddressColumns;

  @Column('nvarchar', { length: 200, nullable: true })
  cancellationReason!: Text | null;

  @Column('timestamptz')
  createdAt!: string;

  @Column('timestamptz', { nullable: true })
  confirmedAt!: string | null;

  /** For people who query the tables. An order is confirmed again when its parcels come back. */
  @Column('timestamptz', { nullable: true })
  firstConfirmedAt!: string | null;

  @Column('timestamptz', { nullable: true })
  shippedAt!: string | null;

  @Column('timestamptz', { nullable: true })
  deliveredAt!: string | null;

  @Column('timestamptz', { nullable: true })
  cancelledAt!: string | null;

  /** Only once a status has come twice. The columns above then hold the latest time of each. */
  @Column('json', { nullable: true })
  timeline!: readonly StatusChange[] | null;

  @Column('timestamptz')
  updatedAt!: string;

  /** Not a `@VersionColumn`, which lets a stale copy overwrite a newer one. */
  @Column('int')
  version!: number;

  @Column('boolean')
  isDeleted!: boolean;

  @Column('timestamptz', { nullable: true })
  erasedAt!: string | null;

  @Column('timestamptz', { nullable: true })
  importedAt!: string | null;

  @Column('boolean', { nullable: true })
  isNumberChosen!: boolean | null;

  @OneToMany(() => OrderItemEntity, (item) => item.order)
  items?: Relation<OrderItemEntity>[];

  @OneToMany(() => OrderShipmentEntity, (shipment) => shipment.order)
  shipments?: Relation<OrderShipmentEntity>[];

  @OneToMany(() => ShipmentCheckpointEntity, (checkpoint) => checkpoint.order)
  checkpoints?: Relation<ShipmentCheckpointEntity>[];
}
