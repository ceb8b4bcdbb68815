import type { AddressInput } from '../values/address';
import { type Currency, parseCurrency } from '../values/currency';
import { type Input, orNull, parseBoolean, parseFields, parseGiven } from '../values/fields';
import { type Instant, parsePastInstant } from '../values/instant';
import type { ScanInput } from './fulfilment/checkpoint';
import { type Details, parseDetails } from './details';
import type { NewItem } from './items/item';
import type { Creation } from './order-events';
import type { Charge } from './items/pricing';
import type { Carriage, Line } from './fulfilment/shipment';
import { generateTrackingNumber, parseTrackingNumber } from './tracking-number';

// What the commands take: values as a caller sent them. The Order parses each one.

export interface OrderInput extends Input<Details> {
  readonly trackingNumber?: unknown;
  readonly currency?: unknown;
  readonly requiresShipping?: unknown;
  readonly createdAt?: unknown;
  readonly items?: readonly Input<NewItem>[];
  readonly charges?: readonly Input<Charge>[];
  readonly shippingAddress?: AddressInput;
  readonly billingAddress?: AddressInput;
}

export interface Occurrence {
  readonly occurredAt?: unknown;
}

export interface CancellationInput extends Occurrence {
  readonly reason?: unknown;
}

export interface ShipmentInput extends Input<Carriage>, Occurrence {
  readonly items?: readonly Input<Line>[];
}

export interface CheckpointInput extends ScanInput {
  readonly shipmentId?: unknown;
}

export function parseCreation(input: OrderInput, defaultCurrency: Currency): Creation {
  const { trackingNumber, currency } = parseFields(input, {
    trackingNumber: orNull(parseTrackingNumber),
    currency: orNull(parseCurrency),
  });
  return {
    trackingNumber: trackingNumber ?? generateTrackingNumber(),
    customerId: null,
    currency: currency ?? defaultCurrency,
    ...parseDetails(input),
    ...parseGiven(input, { requiresShipping: parseBoolean, createdAt: parsePastInstant }),
  };
}

export function parseOccurrence(input: Occurrence): { occurredAt?: Instant } {
  return parseGiven(input, { occurredAt: parsePastInstant });
}
