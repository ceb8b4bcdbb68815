import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row, which says who is using the store. */
@Entity('event_store_tenancy')
export class TenancyEntity {
  @PrimaryColumn('int')
  id!: number;

  @Column('int')
  revision!: number;

  @Column('json')
  record!: object;
}
