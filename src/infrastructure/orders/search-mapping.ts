import type { Memento } from 'ordertrail/kernel';
import type { ProjectionDefinition } from 'ordertrail/persistence';
import { searchedFields, termsOf } from '../../application/search/terms';
import { unshipped } from '../../domain/order/fulfilment/packing';
import type { OrderState } from '../../domain/order/order-state';
import { paymentOf } from '../../domain/order/payments/payment';
import type { OrderEntity } from './order.entity';
import { SearchTermEntity } from './search-term.entity';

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
