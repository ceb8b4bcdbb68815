import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('feed_positions')
export class FeedPositionEntity {
  @PrimaryColumn('varchar', { length: 100 })
  feed!: string;

  @Column('varchar', { length: 200 })
  reached!: string;
}
