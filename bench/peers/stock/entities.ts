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
  @OneToMany(() => Payment, (payment) => payment.order, { cascade: true })
  payments!: Relation<Payment>[];
  @OneToMany(() => Checkpoint, (checkpoint) => checkpoint.order, { cascade: true })
  checkpoints!: Relation<Checkpoint>[];
  @Column({ nullable: true }) carrier?: string;
  @Column({ nullable: true }) carrierTrackingNumber?: string;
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

@Entity('payments')
export class Payment {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Index() @ManyToOne(() => Order, (order) => order.payments) order!: Relation<Order>;
  @Column() kind!: string;
  @Column('decimal', { precision: 18, scale: 2 }) amount!: string;
  @Column() reference!: string;
  @CreateDateColumn() occurredAt!: Date;
}

@Entity('checkpoints')
export class Checkpoint {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Index() @ManyToOne(() => Order, (order) => order.checkpoints) order!: Relation<Order>;
  @Column() description!: string;
  @Column() location!: string;
  @CreateDateColumn() occurredAt!: Date;
}
