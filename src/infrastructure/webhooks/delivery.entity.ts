import type { Delivery } from 'ordertrail/persistence';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Change } from '../../application/ports/change-feed';

/** An entry that was taken from the feed for one endpoint, and has not been accepted there. */
@Entity('webhook_deliveries')
@Index('webhook_deliveries_by_turn', ['consumer', 'dueAt', 'position'])
export class DeliveryEntity implements Delivery {
  @PrimaryColumn('varchar', { name: 'webhook', length: 64 })
  consumer!: string;

  @PrimaryColumn('uuid', { name: 'order_id' })
  aggregateId!: string;

  @PrimaryColumn('bigint')
  position!: number;

  @Column('json')
  entry!: Change;

  @Column('timestamptz')
  queuedAt!: string;

  @Column('timestamptz', { nullable: true })
  dueAt!: string | null;

  @Column('int')
  attempts!: number;

  @Column('varchar', { length: 100, nullable: true })
  lastError!: string | null;

  @Column('timestamptz', { nullable: true })
  givenUpAt!: string | null;
}
