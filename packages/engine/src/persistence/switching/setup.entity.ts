import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row, which the migrations put there. */
@Entity('setup')
export class SetupEntity {
  @PrimaryColumn('int')
  id!: number;

  @Column('int', { name: 'setup_revision' })
  revision!: number;

  @Column('json')
  record!: object;
}
