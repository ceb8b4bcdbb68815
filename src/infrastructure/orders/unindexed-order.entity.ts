import { Entity, PrimaryColumn } from 'typeorm';

/** An order from before a migration, whose terms and filter columns have yet to be written. */
@Entity('unindexed_orders', { withoutRowid: true })
export class UnindexedOrderEntity {
  @PrimaryColumn('uuid')
  id!: string;
}
