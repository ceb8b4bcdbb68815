import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row: where the feed ends, and where it begins. */
@Entity('change_bounds')
export class ChangeBoundsEntity {
  @PrimaryColumn('int')
  id!: number;

  @Column('bigint')
  headPosition!: number;

  @Column('uuid')
  headMark!: string;

  @Column('bigint')
  sweptPosition!: number;

  @Column('uuid')
  sweptMark!: string;

  /** What happened up to this time came before the feed, or has been swept from it. */
  @Column('timestamptz')
  completeAfter!: string;
}
