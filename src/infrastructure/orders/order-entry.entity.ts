import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Entry, Figures } from '../../domain/order/books/entry';

/**
 * A copy of each of an order's entries, by which the journal finds them by time. It is no relation
 * of the order's, whose every read would then have to visit it.
 */
@Entity('order_entries', { withoutRowid: true })
@Index('order_entries_by_order', ['orderId', 'position'])
export class OrderEntryEntity {
  @PrimaryColumn('timestamptz')
  occurredAt!: string;

  @PrimaryColumn('uuid')
  orderId!: string;

  /** Keeps an order's entries of one instant in sequence. */
  @PrimaryColumn('int')
  position!: number;

  @Column('varchar', { length: 16 })
  kind!: Entry['kind'];

  @Column('varchar', { length: 3 })
  currency!: string;

  @Column('int')
  currencyDecimals!: number;

  @Column('json')
  figures!: Figures;
}
