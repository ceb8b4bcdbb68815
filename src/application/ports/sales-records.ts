import type { Charge } from '../../domain/order/items/pricing';
import type { CreditedTax } from '../../domain/order/payments/credit';
import type { Currency } from '../../domain/values/currency';

/** An order that is not cancelled, at the time when it was first confirmed. */
export interface Sale {
  readonly at: string;
  readonly currency: Currency;
  readonly subtotal: number;
  readonly charges: readonly Charge[];
  readonly total: number;
}

/** A credit, or a transaction that succeeded in moving money. */
export interface LedgerEntry {
  readonly kind: 'credit' | 'capture' | 'refund' | 'chargeback';
  readonly currency: Currency;
  readonly amount: number;
  readonly taxes: readonly CreditedTax[];
}

/** What lies between two instants, both included, in pages of a bounded size. */
export abstract class SalesRecords {
  abstract sales(from: string, to: string): AsyncIterator<readonly Sale[], void>;
  abstract ledger(from: string, to: string): AsyncIterator<readonly LedgerEntry[], void>;
}
