import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Change } from '../../application/ports/change-feed';

/** An entry that was taken from the feed for one endpoint, and has not been accepted there. */
@Entity('webhook_deliveries')
@Index('webhook_deliveries_by_turn', ['webhook', 'dueAt', 'position'])
export class DeliveryEntity {
  @PrimaryColumn('varchar', { length: 64 })
  webhook!: string;

  @PrimaryColumn('uuid')
  orderId!: string;

  @PrimaryColumn('bigint')
  position!: number;

  @Column('json')
  entry!: Change;

  @Column('timestamptz')
  queuedAt!: string;

  /** Null while it stands behind an earlier one of its order, and once it is given up on. */
  @Column('timestamptz', { nullable: true })
  dueAt!: string | null;

  @Column('int')
  attempts!: number;

  @Column('varchar', { length: 100, nullable: true })
  lastError!: string | null;

  @Column('timestamptz', { nullable: true })
  givenUpAt!: string | null;
}
