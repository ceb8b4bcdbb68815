import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import { OrderEntity } from './order.entity';

@Entity('order_items', { withoutRowid: true })
export class OrderItemEntity {
  @PrimaryColumn('uuid')
  orderId!: string;

  /** The item's `position`. For an item that an edit added, that is not the order's version. */
  @PrimaryColumn('int')
  addedAtVersion!: number;

  @Column('uuid')
  id!: string;

  @Column('nvarchar', { length: 200, nullable: true })
  sku!: Text | null;

  @Column('nvarchar', { length: 1000 })
  productName!: Text;

  @Column('bigint')
  unitPriceMinor!: number;

  @Column('int')
  quantity!: Quantity;

  /** Null where it is the order's own. */
  @Column('boolean', { nullable: true })
  requiresShipping!: boolean | null;

  @ManyToOne(() => OrderEntity, (order) => order.items, { nullable: false })
  @JoinColumn({ name: 'order_id' })
  order?: Relation<OrderEntity>;
}
