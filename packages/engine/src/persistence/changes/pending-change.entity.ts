import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { ChangeEntry } from '../../kernel/change-feed';

/** An entry that was committed with its change, and has no position in the feed yet. */
@Entity('pending_changes')
export class PendingChangeEntity {
  @PrimaryGeneratedColumn({ type: 'bigint' })
  seq!: number;

  @Column('uuid')
  id!: string;

  @Column('json')
  entry!: ChangeEntry;

  /** Made from a stream, so the feed may have it already. */
  @Column('boolean')
  isRecovered!: boolean;
}
