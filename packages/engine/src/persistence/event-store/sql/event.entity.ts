import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { EventMetadata } from '../event-store';

@Entity('events')
// All that decides between racing appends.
@Index('events_by_stream', ['stream', 'revision'], { unique: true })
export class EventEntity {
  @PrimaryGeneratedColumn({ type: 'bigint' })
  seq!: number;

  @Column('varchar', { length: 100 })
  stream!: string;

  @Column('int')
  revision!: number;

  @Column('uuid')
  id!: string;

  @Column('varchar', { length: 100 })
  type!: string;

  @Column('int')
  schemaVersion!: number;

  @Column('int')
  version!: number;

  @Column('timestamptz')
  occurredAt!: string;

  @Column('json')
  data!: object;

  @Column('json')
  metadata!: EventMetadata;
}
