import { StillFilling } from 'ordertrail/kernel';
import { type Need, type OrderStore, StillIndexing } from '../../application/ports/order-ports';
import { OrderEntryEntity } from './order-entry.entity';
import { SearchTermEntity } from './search-term.entity';

export async function whenIndexed(
  orders: Pick<OrderStore, 'whenFilled'>,
  need: Need,
): Promise<void> {
  try {
    await orders.whenFilled(need === 'search' ? SearchTermEntity : OrderEntryEntity);
  } catch (error) {
    throw error instanceof StillFilling ? new StillIndexing(need) : error;
  }
}
