import { ApiSchema } from '@nestjs/swagger';
import type { Details } from '../../domain/order/details';
import { MAX_CHARGES, MAX_ITEM_CHARGES } from '../../domain/order/items/charges';
import { MAX_ITEMS } from '../../domain/order/items/item';
import type { ItemInput } from '../../domain/order/items/rules';
import type { OrderInput } from '../../domain/order/order-input';
import { MAX_TRANSACTIONS } from '../../domain/order/payments/transaction';
import { parseTrackingNumber, type TrackingNumber } from '../../domain/order/tracking-number';
import { type Address, type Country, parseCountry } from '../../domain/values/address';
import { type Currency, parseCurrency } from '../../domain/values/currency';
import { MAX_EMAIL_LENGTH, parseEmail } from '../../domain/values/email';
import { MAX_METADATA_PAIRS, type Metadata, parseMetadata } from '../../domain/values/metadata';
import { MAX_LONG_TEXT_LENGTH, type Text } from '../../domain/values/text';
import type { Instant } from '../../domain/values/instant';
import type { Decimal } from '../../domain/values/money';
import type { Quantity } from '../../domain/values/quantity';
import {
  type Exactly,
  BooleanField,
  Field,
  List,
  OPTIONAL,
  OptionalObject,
  PastTimeField,
  TextField,
} from '../input/fields';
import { ChargeBody, ItemChargeBody } from './charge-bodies';
import { AmountField, QuantityField } from './number-fields';
import { TransactionBody } from './payment-bodies';

export const LONG = { maxLength: MAX_LONG_TEXT_LENGTH };
export const COUNTRY = { type: String, description: 'ISO 3166-1 alpha-2, or XK.', example: 'IE' };

/** The fields that any address can lack. */
export class AddressFields {
  @TextField('The recipient.', 'Nora Walsh', OPTIONAL)
  name!: Text | undefined;

  @TextField("The recipient's firm.", 'Harbour Café', OPTIONAL)
  company!: Text | undefined;

  @TextField('Flat, floor or building.', 'Ground floor', OPTIONAL)
  line2!: Text | undefined;

  @TextField('State, province or county.', 'Connacht', OPTIONAL)
  region!: Text | undefined;

  @TextField('Postal code.', 'H91 X2Y3', OPTIONAL)
  postcode!: Text | undefined;

  @TextField('For the carrier, in any form.', '+353 20 910 0100', OPTIONAL)
  phone!: Text | undefined;
}

@ApiSchema({ name: 'NewAddress' })
export class AddressBody extends AddressFields implements Exactly<Address, AddressBody> {
  @TextField('Street and number.', '1 Quay Street')
  line1!: Text;

  @TextField('City or town.', 'Galway')
  city!: Text;

  @Field(parseCountry, COUNTRY)
  country!: Country;
}

@ApiSchema({ name: 'NewItem' })
export class ItemBody implements Exactly<ItemInput, ItemBody> {
  @TextField('What is ordered.', 'Mug', LONG)
  productName!: Text;

  @AmountField('4.50')
  unitPrice!: Decimal;

  @QuantityField()
  quantity!: Quantity;

  @TextField('Your own code for the product.', 'MUG-01', OPTIONAL)
  sku!: Text | undefined;

  @BooleanField("False for a download, which is in no parcel. The order's own, if absent.", true)
  requiresShipping!: boolean | undefined;

  @List(
    ItemChargeBody,
    MAX_ITEM_CHARGES,
    "Its own taxes and discounts. They join the order's `charges`, with its `itemId`.",
    OPTIONAL,
  )
  charges!: ItemChargeBody[] | undefined;
}

@ApiSchema({ name: 'Details' })
export class DetailsBody implements Exactly<Details, DetailsBody> {
  @TextField('Your own number for the order. It need not be unique.', '#1001', OPTIONAL)
  reference!: Text | null | undefined;

  @TextField('Your own id for the customer.', 'customer-17', OPTIONAL)
  customerId!: Text | null | undefined;

  @Field(parseEmail, {
    type: String,
    maxLength: MAX_EMAIL_LENGTH,
    description: "The customer's e-mail address.",
    example: 'nora@example.com',
    ...OPTIONAL,
  })
  email!: Text | null | undefined;

  @TextField("The customer's phone number, in any form.", '+353 20 910 0100', OPTIONAL)
  phone!: Text | null | undefined;

  @TextField('Free text.', 'Leave it with the neighbour', { ...OPTIONAL, ...LONG })
  note!: Text | null | undefined;

  @Field(parseMetadata, {
    type: Object,
    additionalProperties: { type: 'string', ...LONG },
    maxProperties: MAX_METADATA_PAIRS,
    description: 'Your own pairs of text. They replace all earlier ones.',
    example: { channel: 'web' },
    ...OPTIONAL,
  })
  metadata!: Metadata | null | undefined;
}

/** What an order is created with, new or old, but for its number, its items and its addresses. */
export class OrderFields extends DetailsBody {
  @Field(parseCurrency, {
    type: String,
    description: "ISO 4217. The service's DEFAULT_CURRENCY if absent.",
    example: 'EUR',
    ...OPTIONAL,
  })
  currency!: Currency | undefined;

  @List(ChargeBody, MAX_CHARGES, 'Postage, tax, fees and discounts.', OPTIONAL)
  charges!: ChargeBody[] | undefined;

  @List(TransactionBody, MAX_TRANSACTIONS, 'Money that has moved already, in order.', OPTIONAL)
  transactions!: TransactionBody[] | undefined;

  @BooleanField('False for downloads or services, which need no address. An item can differ.', true)
  requiresShipping!: boolean | undefined;

  @PastTimeField('When the order was placed.')
  createdAt!: Instant | undefined;
}

export const TRACKING_NUMBER_FORM =
  'Letters, digits and hyphens, 64 at most. Spaces are dropped and letters upper-cased. ' +
  'Whoever knows it can track the order.';

@ApiSchema({ name: 'NewOrder' })
export class OrderBody extends OrderFields implements Exactly<OrderInput, OrderBody> {
  @Field(parseTrackingNumber, {
    type: String,
    description: `${TRACKING_NUMBER_FORM} Generated if absent.`,
    example: '1Z999AA10123456784',
    ...OPTIONAL,
  })
  trackingNumber!: TrackingNumber | undefined;

  @List(ItemBody, MAX_ITEMS, 'What is ordered.', OPTIONAL)
  items!: ItemBody[] | undefined;

  @OptionalObject(AddressBody, 'Needed before an order that requires shipping is confirmed.')
  shippingAddress!: AddressBody | undefined;

  @OptionalObject(AddressBody, 'Where the invoice goes.')
  billingAddress!: AddressBody | undefined;
}

@ApiSchema({ name: 'NewQuantity' })
export class QuantityBody {
  @QuantityField()
  quantity!: Quantity;
}

@ApiSchema({ name: 'Occurrence' })
export class OccurrenceBody {
  @PastTimeField('When it really happened.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'ItemCancellation' })
export class ItemCancellationBody extends OccurrenceBody {
  @QuantityField('How many to drop. All that are unshipped, if absent.', OPTIONAL)
  quantity!: Quantity | undefined;
}

@ApiSchema({ name: 'Erasure' })
export class ErasureBody {
  @BooleanField('True to erase an order that is unsettled.', false)
  force!: boolean | undefined;
}

@ApiSchema({ name: 'Cancellation' })
export class CancellationBody extends OccurrenceBody {
  @TextField('Why. It shows in the history.', 'Ordered twice', OPTIONAL)
  reason!: Text | undefined;
}
