import type { AddressInput } from '../values/address';

// What the commands take: values as a caller sent them. The Order parses each one.

export interface ItemInput {
  readonly productName: string;
  readonly unitPrice: string | number;
  readonly quantity: number;
  readonly sku?: string | null;
}

export interface OrderInput {
  readonly trackingNumber?: string | null;
  readonly customerId?: string | null;
  readonly currency?: string | null;
  readonly items?: readonly ItemInput[] | null;
  readonly shippingAddress?: AddressInput | null;
  readonly billingAddress?: AddressInput | null;
}

export interface ShipmentInput {
  readonly carrier: string;
  readonly carrierTrackingNumber?: string | null;
}

export interface CheckpointInput {
  readonly description: string;
  readonly location?: string | null;
  readonly occurredAt?: string | null;
}
