import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { ChangeEntry } from '../../kernel/change-feed';

@Entity('changes')
// Times arrive nearly in order, so this costs far less than an index of ids, and finds an entry too.
@Index('changes_by_time', ['occurredAt'])
export class ChangeEntity {
  /** Without gaps. */
  @PrimaryColumn('bigint')
  position!: number;

  @Column('uuid')
  mark!: string;

  @Column('json')
  entry!: ChangeEntry;

  @Column('timestamptz')
  occurredAt!: string;

  @Column('timestamptz')
  addedAt!: string;
}
