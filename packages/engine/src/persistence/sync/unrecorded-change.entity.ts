import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('unrecorded_changes')
export class UnrecordedChangeEntity {
  @PrimaryColumn('varchar', { length: 100 })
  stream!: string;

  @Column('int', { name: 'unrecorded_after' })
  afterVersion!: number;
}
