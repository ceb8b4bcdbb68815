import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** An order from before a migration, whose rows for the journal have yet to be written. */
@Entity('unindexed_orders', { withoutRowid: true })
@Index('unindexed_orders_by_terms', ['hasTerms'])
export class UnindexedOrderEntity {
  @PrimaryColumn('uuid')
  id!: string;

  /** False if it also lacks what the search needs: its terms and the columns of the filters. */
  @Column('boolean', { default: false })
  hasTerms!: boolean;
}
