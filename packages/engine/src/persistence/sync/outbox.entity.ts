import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { StoredEvent } from '../event-store/event-store';

@Entity('outbox')
export class OutboxEntity {
  @PrimaryColumn('varchar', { length: 100 })
  stream!: string;

  /** Of its first event. */
  @PrimaryColumn('int')
  version!: number;

  @Column('json')
  events!: readonly StoredEvent[];

  @Column('int')
  eventCount!: number;

  @Column('timestamptz')
  createdAt!: string;

  @Column('boolean')
  isBlocked!: boolean;
}
