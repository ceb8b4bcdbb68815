import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row, which tells this store from an emptied or another one at the same address. */
@Entity('event_store_identity')
export class IdentityEntity {
  @PrimaryColumn('int')
  id!: number;

  @Column('uuid')
  storeId!: string;
}
