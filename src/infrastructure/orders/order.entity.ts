import { Column, Entity, Index, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import type { OrderStatus } from '../../domain/order/order-state';
import type { TrackingNumber } from '../../domain/order/tracking-number';
import type { Text } from '../../domain/values/text';
import { ServerIndex } from '../database/orm/server-index';
import { AddressColumns } from './address-columns';
import { OrderCheckpointEntity } from './order-checkpoint.entity';
import { OrderItemEntity } from './order-item.entity';

const NEWEST = ['createdAt', 'trackingNumber'];
const LISTED = { where: 'is_deleted = false' };
const OF_A_CUSTOMER = { where: 'is_deleted = false AND customer_id IS NOT NULL' };

@Entity('orders')
@Index('orders_by_time', [...NEWEST], LISTED)
@Index('orders_by_status', ['status', ...NEWEST], LISTED)
@Index('orders_by_customer', ['customerId', ...NEWEST], OF_A_CUSTOMER)
@Index('orders_by_customer_status', ['customerId', 'status', ...NEWEST], OF_A_CUSTOMER)
// For people who query the server. The service finds an order by the id that the number gives.
@ServerIndex('orders_by_tracking_number', ['trackingNumber'], { unique: true })
export class OrderEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('varchar', { length: 64 })
  trackingNumber!: TrackingNumber;

  @Column('nvarchar', { length: 200, nullable: true })
  customerId!: Text | null;

  @Column('varchar', { length: 16 })
  status!: OrderStatus;

  @Column('varchar', { length: 3 })
  currency!: string;

  @Column('int')
  currencyDecimals!: number;

  @Column('bigint')
  totalMinor!: number;

  @Column(() => AddressColumns)
  shipping!: AddressColumns;

  @Column(() => AddressColumns)
  billing!: AddressColumns;

  @Column('nvarchar', { length: 200, nullable: true })
  carrier!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  carrierTrackingNumber!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  cancellationReason!: Text | null;

  @Column('timestamptz')
  createdAt!: string;

  @Column('timestamptz', { nullable: true })
  confirmedAt!: string | null;

  @Column('timestamptz', { nullable: true })
  shippedAt!: string | null;

  @Column('timestamptz', { nullable: true })
  deliveredAt!: string | null;

  @Column('timestamptz', { nullable: true })
  cancelledAt!: string | null;

  @Column('timestamptz')
  updatedAt!: string;

  /** Not a `@VersionColumn`, which lets a stale copy overwrite a newer one. */
  @Column('int')
  version!: number;

  @Column('boolean')
  isDeleted!: boolean;

  @OneToMany(() => OrderItemEntity, (item) => item.order)
  items?: Relation<OrderItemEntity>[];

  @OneToMany(() => OrderCheckpointEntity, (checkpoint) => checkpoint.order)
  checkpoints?: Relation<OrderCheckpointEntity>[];
}
