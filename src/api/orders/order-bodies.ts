import { ApiSchema } from '@nestjs/swagger';
import { MAX_ITEMS } from '../../domain/order/order';
import type {
  CheckpointInput,
  ItemInput,
  OrderInput,
  ShipmentInput,
} from '../../domain/order/order-input';
import { parseTrackingNumber } from '../../domain/order/tracking-number';
import { type AddressInput, parseCountry } from '../../domain/values/address';
import { parseCurrency } from '../../domain/values/currency';
import { parseInstant } from '../../domain/values/instant';
import { parseDecimal } from '../../domain/values/money';
import { MAX_QUANTITY, parseQuantity } from '../../domain/values/quantity';
import { Field, OPTIONAL, OptionalList, OptionalObject, TextField } from '../input/fields';

function QuantityField(): PropertyDecorator {
  return Field(parseQuantity, {
    type: 'integer',
    minimum: 1,
    maximum: MAX_QUANTITY,
    description: 'How many.',
    example: 6,
  });
}

/** For commands that take no fields: any that is sent is refused. */
export class NoBody {}

@ApiSchema({ name: 'NewAddress' })
export class AddressBody implements AddressInput {
  @TextField('The recipient.', 'Harbour Café', OPTIONAL)
  name?: string;

  @TextField('Street and number.', '1 Quay Street')
  line1!: string;

  @TextField('Flat, floor or building.', 'Ground floor', OPTIONAL)
  line2?: string;

  @TextField('City or town.', 'Galway')
  city!: string;

  @TextField('State, province or county.', 'Connacht', OPTIONAL)
  region?: string;

  @TextField('Postal code.', 'H91 X2Y3', OPTIONAL)
  postcode?: string;

  @Field(parseCountry, { type: String, description: 'ISO 3166-1 alpha-2.', example: 'IE' })
  country!: string;
}

@ApiSchema({ name: 'NewItem' })
export class ItemBody implements ItemInput {
  @TextField('What is ordered.', 'Mug')
  productName!: string;

  @Field(parseDecimal, {
    oneOf: [{ type: 'string' }, { type: 'number', minimum: 0 }],
    description:
      "A decimal string, or a number that is exact. No more than the currency's decimals.",
    example: '4.50',
  })
  unitPrice!: string | number;

  @QuantityField()
  quantity!: number;

  @TextField('Your own code for the product.', 'MUG-01', OPTIONAL)
  sku?: string;
}

@ApiSchema({ name: 'NewOrder' })
export class OrderBody implements OrderInput {
  @Field(parseTrackingNumber, {
    type: String,
    description:
      'Letters, digits and hyphens, 64 at most. Spaces are dropped and letters upper-cased. ' +
      'Generated if absent. Whoever knows it can track the order.',
    example: '1Z999AA10123456784',
    ...OPTIONAL,
  })
  trackingNumber?: string;

  @TextField('Your own id for the customer.', 'customer-17', OPTIONAL)
  customerId?: string;

  @Field(parseCurrency, {
    type: String,
    description: "ISO 4217. The service's DEFAULT_CURRENCY if absent.",
    example: 'EUR',
    ...OPTIONAL,
  })
  currency?: string;

  @OptionalList(ItemBody, MAX_ITEMS, 'What is ordered.')
  items?: ItemBody[];

  @OptionalObject(AddressBody, 'Needed before the order is confirmed.')
  shippingAddress?: AddressBody;

  @OptionalObject(AddressBody, 'Where the invoice goes.')
  billingAddress?: AddressBody;
}

@ApiSchema({ name: 'NewQuantity' })
export class QuantityBody {
  @QuantityField()
  quantity!: number;
}

@ApiSchema({ name: 'NewShipment' })
export class ShipmentBody implements ShipmentInput {
  @TextField('Who carries the parcel.', 'An Post')
  carrier!: string;

  @TextField("The carrier's own number. It need not be unique.", 'CE123456789IE', OPTIONAL)
  carrierTrackingNumber?: string;
}

@ApiSchema({ name: 'NewCheckpoint' })
export class CheckpointBody implements CheckpointInput {
  @TextField('What happened. Public.', 'Arrived at the sorting centre')
  description!: string;

  @TextField('Where it happened. Public.', 'Athlone', OPTIONAL)
  location?: string;

  @Field(parseInstant, {
    type: String,
    format: 'date-time',
    description: 'RFC 3339, with any offset. Now, if absent.',
    example: '2026-01-05T10:30:00+01:00',
    ...OPTIONAL,
  })
  occurredAt?: string;
}

@ApiSchema({ name: 'Cancellation' })
export class CancellationBody {
  @TextField('Why. It shows in the history.', 'Ordered twice', OPTIONAL)
  reason?: string;
}
