import type { AggregateType } from 'ordertrail/persistence';
import { orderType } from './orders/order-type';

/** Each gets its repository in every mode, and is switched, verified and rebuilt. */
export const AGGREGATES: readonly AggregateType[] = [orderType];
