import type { DomainEvent } from '../event';
import type { Address } from '../values/address';
import type { Currency } from '../values/currency';
import type { Instant } from '../values/instant';
import type { Quantity } from '../values/quantity';
import type { Text } from '../values/text';
import type { OrderState, Shipment } from './order-state';
import type { TrackingNumber } from './tracking-number';

type Nothing = Record<string, never>;

/** These names and shapes are stored. To change one, see docs/extending.md. */
export type OrderEvent =
  | DomainEvent<
      'OrderCreated',
      Readonly<{ trackingNumber: TrackingNumber; customerId: Text | null; currency: Currency }>
    >
  | DomainEvent<
      'ItemAdded',
      Readonly<{
        itemId: string;
        sku: Text | null;
        productName: Text;
        unitPrice: number;
        quantity: Quantity;
      }>
    >
  | DomainEvent<'ItemQuantityChanged', Readonly<{ itemId: string; quantity: Quantity }>>
  | DomainEvent<'ItemRemoved', Readonly<{ itemId: string }>>
  | DomainEvent<'ShippingAddressSet', Readonly<{ address: Address }>>
  | DomainEvent<'BillingAddressSet', Readonly<{ address: Address }>>
  | DomainEvent<'OrderConfirmed', Nothing>
  | DomainEvent<'OrderShipped', Shipment>
  | DomainEvent<
      'CheckpointAdded',
      Readonly<{
        checkpointId: string;
        description: Text;
        location: Text | null;
        /** Null when the carrier gave no time: the event's own time stands in. */
        occurredAt: Instant | null;
      }>
    >
  | DomainEvent<'OrderDelivered', Nothing>
  | DomainEvent<'OrderCancelled', Readonly<{ reason: Text | null }>>
  | DomainEvent<'OrderDeleted', Nothing>
  /** Stands for changes that were made while no events were kept. */
  | DomainEvent<'OrderImported', OrderState>;
