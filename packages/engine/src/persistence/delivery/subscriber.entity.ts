import { Column, Entity, Index, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { StoredEvent } from '../event-store/event-store';
import type { Consumer, Delivery } from './delivery-queue';

@Entity('ordertrail_subscribers')
export class SubscriberEntity implements Consumer {
  @PrimaryColumn('varchar', { length: 64 })
  name!: string;

  @Column('uuid')
  revision!: string;

  @Column('uuid', { nullable: true })
  holder!: string | null;

  @Column('varchar', { length: 40 })
  aggregate!: string;

  /** The types of event that it takes, or null for all. */
  @Column('json', { nullable: true })
  types!: readonly string[] | null;
}

/** One save's events, which wait for one subscriber. */
@Entity('ordertrail_deliveries')
@Index('ordertrail_deliveries_by_aggregate', ['aggregateId', 'consumer', 'position'])
@Index('ordertrail_deliveries_by_turn', ['consumer', 'dueAt', 'position'])
export class SubscriberDeliveryEntity implements Delivery {
  /** An aggregate's next save begins after its last has committed, and so gets a higher one. */
  @PrimaryGeneratedColumn({ type: 'bigint' })
  position!: number;

  @Column('varchar', { length: 64 })
  consumer!: string;

  @Column('varchar', { length: 40 })
  aggregate!: string;

  @Column('uuid')
  aggregateId!: string;

  /** The id of the save's first event. */
  @Column('uuid')
  changeId!: string;

  @Column('int')
  version!: number;

  @Column('json')
  events!: readonly StoredEvent[];

  @Column('timestamptz')
  queuedAt!: string;

  @Column('timestamptz', { nullable: true })
  dueAt!: string | null;

  @Column('int')
  attempts!: number;

  @Column('varchar', { length: 100, nullable: true })
  lastError!: string | null;

  /** Always null: a subscriber's delivery is tried until it succeeds. */
  @Column('timestamptz', { nullable: true })
  givenUpAt!: string | null;
}
