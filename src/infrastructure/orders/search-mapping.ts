import { isDeepStrictEqual } from 'node:util';
import { searchedFields, termsOf } from '../../application/search/terms';
import { unshipped } from '../../domain/order/fulfilment/packing';
import type { OrderState } from '../../domain/order/order-state';
import { paymentOf } from '../../domain/order/payments/payment';
import type { OrderEntity } from './order.entity';
import type { SearchTermEntity } from './search-term.entity';

export function toFilterColumns(
  state: OrderState,
): Pick<OrderEntity, 'paymentStatus' | 'isUnshipped'> {
  const isOpen = state.status === 'confirmed' || state.status === 'shipped';
  const paymentStatus = paymentOf(state).status;
  return {
    paymentStatus,
    isUnshipped: isOpen && paymentStatus !== 'refunded' && unshipped(state).size > 0,
  };
}

export function toTermRows(state: OrderState): SearchTermEntity[] {
  const { trackingNumber, isDeleted, createdAt } = state;
  const terms = termsOf(searchedFields(state));
  return [...terms].map((term) => ({ trackingNumber, term, isDeleted, createdAt }));
}

export function hasSameTerms(before: OrderState, after: OrderState): boolean {
  return (
    before.isDeleted === after.isDeleted &&
    before.createdAt === after.createdAt &&
    isDeepStrictEqual(searchedFields(before), searchedFields(after))
  );
}

export function areTermsOf(state: OrderState, rows: readonly SearchTermEntity[]): boolean {
  const terms = termsOf(searchedFields(state));
  const fits = ({ term, isDeleted, createdAt }: SearchTermEntity): boolean =>
    terms.has(term) && isDeleted === state.isDeleted && createdAt === state.createdAt;
  return rows.length === terms.size && rows.every(fits);
}
