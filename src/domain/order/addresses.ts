import { isDeepStrictEqual } from 'node:util';
import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Address } from '../values/address';
import { MAX_SHIPMENTS } from './fulfilment/shipment';
import type { OrderState } from './order-state';

/** Both are null once the order is erased. */
export const AddressChange = z.object({ address: Address.nullable(), former: Address.nullish() });
export type AddressChange = TypeOf<typeof AddressChange>;

type AddressName = 'shippingAddress' | 'billingAddress';

/** One for each parcel, and some corrections of the billing address. */
const MAX_FORMER_ADDRESSES = MAX_SHIPMENTS + 20;

/** Null if nothing changes. Once a parcel has left, the former address is kept to mask its scans. */
export function addressChange(
  order: OrderState,
  name: AddressName,
  address: Address,
): AddressChange | null {
  const { [name]: former, formerAddresses, shipments } = order;
  if (isDeepStrictEqual(address, former)) return null;
  const isKept =
    former &&
    shipments.length > 0 &&
    formerAddresses.length < MAX_FORMER_ADDRESSES &&
    !formerAddresses.some((one) => isDeepStrictEqual(one, former));
  return isKept ? { address, former } : { address };
}

export function withAddress(
  order: OrderState,
  name: AddressName,
  { address, former }: AddressChange,
): OrderState {
  const formerAddresses = former ? [...order.formerAddresses, former] : order.formerAddresses;
  return { ...order, [name]: address, formerAddresses };
}
