import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import type { ScanStatus } from '../../domain/order/fulfilment/checkpoint';
import type { Text } from '../../domain/values/text';
import { OrderEntity } from './order.entity';

@Entity('shipment_checkpoints', { withoutRowid: true })
export class ShipmentCheckpointEntity {
  @PrimaryColumn('uuid')
  orderId!: string;

  @PrimaryColumn('uuid')
  shipmentId!: string;

  /** From 0, in the parcel's history. */
  @PrimaryColumn('int')
  position!: number;

  @Column('uuid')
  id!: string;

  @Column('nvarchar', { length: 1000 })
  description!: Text;

  @Column('nvarchar', { length: 200, nullable: true })
  location!: Text | null;

  @Column('timestamptz')
  occurredAt!: string;

  @Column('varchar', { length: 40, nullable: true })
  localTime!: string | null;

  @Column('varchar', { length: 32, nullable: true })
  status!: ScanStatus | null;

  @ManyToOne(() => OrderEntity, (order) => order.checkpoints, { nullable: false })
  @JoinColumn({ name: 'order_id' })
  order?: Relation<OrderEntity>;
}
