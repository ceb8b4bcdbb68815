import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { LedgerEntry } from '../../application/ports/sales-records';
import type { CreditedTax } from '../../domain/order/payments/credit';

/**
 * A copy of each credit, and of each transaction that moved money, by which reports find them by
 * time. It is no relation of the order's, whose every read would then have to visit it.
 */
@Entity('order_ledger', { withoutRowid: true })
@Index('order_ledger_by_time', ['occurredAt', 'id'])
export class LedgerEntryEntity {
  @PrimaryColumn('uuid')
  orderId!: string;

  /** The transaction's or the credit's. */
  @PrimaryColumn('uuid')
  id!: string;

  @Column('varchar', { length: 16 })
  kind!: LedgerEntry['kind'];

  @Column('varchar', { length: 3 })
  currency!: string;

  @Column('int')
  currencyDecimals!: number;

  @Column('bigint')
  amountMinor!: number;

  @Column('json', { nullable: true })
  taxes!: readonly CreditedTax[] | null;

  @Column('timestamptz')
  occurredAt!: string;
}
