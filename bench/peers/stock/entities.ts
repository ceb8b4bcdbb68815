import {
  Column,
  CreateDateColumn,
  Entity,
  Index,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';

class Address {
  @Column() line1!: string;
  @Column() city!: string;
  @Column() country!: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column({ unique: true }) trackingNumber!: string;
  @Column({ nullable: true }) customerId?: string;
  @Column() status!: string;
  @Column() currency!: string;
  @Column(() => Address) shippingAddress!: Address;
  @OneToMany(() => Item, (item) => item.order, { cascade: true }) items!: Relation<Item>[];
  @VersionColumn() version!: number;
  @Index() @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
}

@Entity('items')
export class Item {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Index() @ManyToOne(() => Order, (order) => order.items) order!: Relation<Order>;
  @Column({ nullable: true }) sku?: string;
  @Column() productName!: string;
  @Column('decimal', { precision: 18, scale: 2 }) unitPrice!: string;
  @Column() quantity!: number;
}
