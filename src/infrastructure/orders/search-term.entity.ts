import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/**
 * One thing that an order is found by. With the order's place in lists, a page of those that share
 * a common surname is one stretch of the index.
 */
@Entity('order_terms', { withoutRowid: true })
@Index('order_terms_by_term', ['term', 'isDeleted', 'createdAt', 'trackingNumber'])
export class SearchTermEntity {
  /** It stands for the order, whose id follows from it. */
  @PrimaryColumn('varchar', { length: 64 })
  trackingNumber!: string;

  @PrimaryColumn('varchar', { length: 100 })
  term!: string;

  @Column('boolean')
  isDeleted!: boolean;

  @Column('timestamptz')
  createdAt!: string;
}
