import type { LedgerEntry } from '../../application/ports/sales-records';
import type { Credit } from '../../domain/order/payments/credit';
import type { LedgerEntryEntity } from './ledger-entry.entity';
import type { OrderMemento } from './order-mapping';

export function toLedgerRows({ id: orderId, state }: OrderMemento): LedgerEntryEntity[] {
  const row = (
    kind: LedgerEntry['kind'],
    { id, amount, occurredAt }: Pick<Credit, 'id' | 'amount' | 'occurredAt'>,
    taxes: Credit['taxes'] = [],
  ): LedgerEntryEntity => ({
    orderId,
    id,
    kind,
    currency: state.currency.code,
    currencyDecimals: state.currency.decimals,
    amountMinor: amount,
    taxes: taxes.length > 0 ? taxes : null,
    occurredAt,
  });
  return [
    ...state.transactions.flatMap(({ kind, status, ...moved }) =>
      status !== 'succeeded' || kind === 'authorization' || kind === 'void' ? [] : row(kind, moved),
    ),
    ...state.credits.map((credit) => row('credit', credit, credit.taxes)),
  ];
}
