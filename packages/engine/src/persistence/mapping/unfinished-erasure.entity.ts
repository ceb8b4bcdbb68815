import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** One place that may still hold an erased aggregate's personal data. */
@Entity('unfinished_erasures')
@Index('unfinished_erasures_by_place', ['place', 'id'])
@Index('unfinished_erasures_by_stream', ['stream'])
export class UnfinishedErasureEntity {
  /** New each time that the work falls due, so that work begun before cannot be taken for it. */
  @PrimaryColumn('uuid')
  id!: string;

  /** `database`, or the id of an outside event store. */
  @Column('varchar', { length: 64 })
  place!: string;

  @Column('varchar', { length: 100 })
  stream!: string;
}
