import {
  Column,
  Entity,
  Index,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  type Relation,
} from 'typeorm';
import type { Line, ShipmentStatus } from '../../domain/order/fulfilment/shipment';
import type { Text } from '../../domain/values/text';
import { OrderEntity } from './order.entity';

@Entity('order_shipments', { withoutRowid: true })
@Index('order_shipments_by_number', ['carrierTrackingNumber', 'orderId'], {
  where: 'carrier_tracking_number IS NOT NULL',
})
export class OrderShipmentEntity {
  @PrimaryColumn('uuid')
  orderId!: string;

  @PrimaryColumn('uuid')
  id!: string;

  /** From 0, among the order's parcels. */
  @Column('int')
  position!: number;

  @Column('nvarchar', { length: 200 })
  carrier!: Text;

  @Column('nvarchar', { length: 200, nullable: true })
  carrierTrackingNumber!: Text | null;

  @Column('nvarchar', { length: 2000, nullable: true })
  trackingUrl!: Text | null;

  @Column('varchar', { length: 10, nullable: true })
  estimatedDelivery!: string | null;

  /** Null for the whole order. */
  @Column('json', { nullable: true })
  items!: readonly Line[] | null;

  @Column('varchar', { length: 32 })
  status!: ShipmentStatus;

  @Column('timestamptz')
  shippedAt!: string;

  @Column('timestamptz', { nullable: true })
  deliveredAt!: string | null;

  @ManyToOne(() => OrderEntity, (order) => order.shipments, { nullable: false })
  @JoinColumn({ name: 'order_id' })
  order?: Relation<OrderEntity>;
}
