import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A row that is written and removed again, to learn whether the database has room. */
@Entity('ordertrail_write_probes')
export class WriteProbeEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  ballast!: string;
}
