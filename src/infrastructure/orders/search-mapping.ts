import type { Memento } from 'ordertrail/kernel';
import type { ProjectionDefinition } from 'ordertrail/persistence';
import { searchedFields, termsOf } from '../../application/search/terms';
import { unshipped } from '../../domain/order/fulfilment/packing';
import { type OrderState, reopeningOf } from '../../domain/order/order-state';
import { ofKind, paymentOf } from '../../domain/order/payments/payment';
import type { OrderEntity } from './order.entity';
import { SearchTermEntity } from './search-term.entity';

export function toFilterColumns(
  state: OrderState,
): Pick<OrderEntity, 'paymentStatus' | 'isUnshipped'> {
  const isOpen = state.status === 'confirmed' || state.status === 'shipped';
  const paymentStatus = paymentOf(state).status;
  const isWanted = paymentStatus !== 'refunded' || isReopenedSinceRefunds(state);
  return { paymentStatus, isUnshipped: isOpen && isWanted && unshipped(state).size > 0 };
}

/** A shop can refund a broken item in full, and then send a replacement as well. */
function isReopenedSinceRefunds({ timeline, transactions }: OrderState): boolean {
  const at = reopeningOf(timeline)?.at;
  return !!at && ofKind(transactions, 'refund').every(({ occurredAt }) => occurredAt <= at);
}

export const SEARCH_TERMS: ProjectionDefinition<Memento<OrderState>> = {
  entity: SearchTermEntity,
  owner: { property: 'trackingNumber', of: ({ state }) => state.trackingNumber },
  revision: 1,
  mainColumns: ['paymentStatus', 'isUnshipped'],
  dependsOn: ({ state }) => [state.isDeleted, state.createdAt, searchedFields(state)],
  rows({ state }): SearchTermEntity[] {
    const { trackingNumber, isDeleted, createdAt } = state;
    const terms = termsOf(searchedFields(state));
    return [...terms].map((term) => ({ trackingNumber, term, isDeleted, createdAt }));
  },
};
