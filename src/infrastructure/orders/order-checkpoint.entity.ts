import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import type { Text } from '../../domain/values/text';
import { OrderEntity } from './order.entity';

@Entity('order_checkpoints', { withoutRowid: true })
export class OrderCheckpointEntity {
  @PrimaryColumn('uuid')
  orderId!: string;

  @PrimaryColumn('int')
  addedAtVersion!: number;

  @Column('uuid')
  id!: string;

  @Column('nvarchar', { length: 200 })
  description!: Text;

  @Column('nvarchar', { length: 200, nullable: true })
  location!: Text | null;

  @Column('timestamptz')
  occurredAt!: string;

  @ManyToOne(() => OrderEntity, (order) => order.checkpoints, { nullable: false })
  @JoinColumn({ name: 'order_id' })
  order?: Relation<OrderEntity>;
}
