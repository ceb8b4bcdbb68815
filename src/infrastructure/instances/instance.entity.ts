import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('instances')
export class InstanceEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  description!: string;

  @Column('timestamptz')
  seenAt!: string;
}
