import type { AggregateRegistration } from './mapping/aggregate-registration';
import { orders } from './orders/order-registration';

/** Each gets its repository in every mode, and is switched, verified and rebuilt. */
export const AGGREGATES: readonly AggregateRegistration[] = [orders];
