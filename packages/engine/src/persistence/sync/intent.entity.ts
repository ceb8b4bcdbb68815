import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { StoredEvent } from '../event-store/event-store';

@Entity('append_intents')
export class IntentEntity {
  /** Of its first event. */
  @PrimaryColumn('uuid')
  id!: string;

  @Column('varchar', { length: 100 })
  stream!: string;

  @Column('int')
  expectedRevision!: number;

  @Column('json')
  events!: readonly [StoredEvent, ...StoredEvent[]];

  @Column('int')
  eventCount!: number;

  @Column('timestamptz')
  createdAt!: string;
}
