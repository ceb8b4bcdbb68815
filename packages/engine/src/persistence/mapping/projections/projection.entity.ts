import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A projection or an index as the instances write it, and how far it has been filled. */
@Entity('ordertrail_projections')
export class ProjectionEntity {
  /** Of its table. */
  @PrimaryColumn('varchar', { length: 128 })
  name!: string;

  @Column('varchar', { length: 40 })
  aggregate!: string;

  /** A digest of the table's definition. Null if it is not the engine that makes the table. */
  @Column('varchar', { length: 64, nullable: true })
  layout!: string | null;

  /** Its revision, or a digest of its function. */
  @Column('varchar', { length: 64 })
  code!: string;

  @Column('boolean')
  isFilled!: boolean;

  /** The last id that the fill has been through. */
  @Column('uuid', { nullable: true })
  filledTo!: string | null;

  /** Of a unique index: the fill found two aggregates with one value. */
  @Column('boolean')
  hasDuplicates!: boolean;
}
