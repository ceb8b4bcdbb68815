import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('snapshots')
export class SnapshotEntity {
  @PrimaryColumn('varchar', { length: 100 })
  stream!: string;

  @Column('int')
  revision!: number;

  @Column('text')
  body!: string;
}
