import { ApiSchema } from '@nestjs/swagger';
import type { Details } from '../../domain/order/details';
import { MAX_ITEMS, type NewItem } from '../../domain/order/items/item';
import type { OrderInput } from '../../domain/order/order-input';
import { type Charge, CHARGE_KINDS, MAX_CHARGES } from '../../domain/order/items/pricing';
import { MAX_TRANSACTIONS } from '../../domain/order/payments/transaction';
import { parseTrackingNumber } from '../../domain/order/tracking-number';
import { type Address, parseCountry } from '../../domain/values/address';
import { parseCurrency } from '../../domain/values/currency';
import { MAX_EMAIL_LENGTH, parseEmail } from '../../domain/values/email';
import { oneOf } from '../../domain/values/fields';
import { MAX_METADATA_PAIRS, parseMetadata } from '../../domain/values/metadata';
import { MAX_LONG_TEXT_LENGTH } from '../../domain/values/text';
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
import { AmountField, QuantityField, RateField } from './number-fields';
import { TransactionBody } from './payment-bodies';

export const LONG = { maxLength: MAX_LONG_TEXT_LENGTH };

@ApiSchema({ name: 'NewAddress' })
export class AddressBody implements Exactly<Address, AddressBody> {
  @TextField('The recipient.', 'Nora Walsh', OPTIONAL)
  name!: string | undefined;

  @TextField("The recipient's firm.", 'Harbour Café', OPTIONAL)
  company!: string | undefined;

  @TextField('Street and number.', '1 Quay Street')
  line1!: string;

  @TextField('Flat, floor or building.', 'Ground floor', OPTIONAL)
  line2!: string | undefined;

  @TextField('City or town.', 'Galway')
  city!: string;

  @TextField('State, province or county.', 'Connacht', OPTIONAL)
  region!: string | undefined;

  @TextField('Postal code.', 'H91 X2Y3', OPTIONAL)
  postcode!: string | undefined;

  @Field(parseCountry, { type: String, description: 'ISO 3166-1 alpha-2, or XK.', example: 'IE' })
  country!: string;

  @TextField('For the carrier, in any form.', '+353 20 910 0100', OPTIONAL)
  phone!: string | undefined;
}

@ApiSchema({ name: 'NewItem' })
export class ItemBody implements Exactly<NewItem, ItemBody> {
  @TextField('What is ordered.', 'Mug', LONG)
  productName!: string;

  @AmountField('4.50')
  unitPrice!: string | number;

  @QuantityField()
  quantity!: number;

  @TextField('Your own code for the product.', 'MUG-01', OPTIONAL)
  sku!: string | undefined;

  @BooleanField("False for a download, which is in no parcel. The order's own, if absent.", true)
  requiresShipping!: boolean | undefined;
}

@ApiSchema({ name: 'NewCharge' })
export class ChargeBody implements Exactly<Charge, ChargeBody> {
  @Field(oneOf(CHARGE_KINDS), {
    type: String,
    enum: CHARGE_KINDS,
    description: 'A discount is taken off the total, and the others are added.',
    example: 'shipping',
  })
  kind!: string;

  @AmountField('10.00')
  amount!: string | number;

  @TextField('What it is for.', 'Standard post', OPTIONAL)
  label!: string | undefined;

  @BooleanField('True if it is in the prices already, and so is only shown.', false)
  included!: boolean | undefined;

  @RateField({ description: 'Of a tax: its percentage, such as "5.5".', example: '', ...OPTIONAL })
  rate!: string | number | undefined;

  @AmountField('', { description: 'Of a tax: the amount that it was charged on.', ...OPTIONAL })
  base!: string | number | undefined;
}

@ApiSchema({ name: 'Details' })
export class DetailsBody implements Exactly<Details, DetailsBody> {
  @TextField('Your own number for the order. It need not be unique.', '#1001', OPTIONAL)
  reference!: string | null | undefined;

  @TextField('Your own id for the customer.', 'customer-17', OPTIONAL)
  customerId!: string | null | undefined;

  @Field(parseEmail, {
    type: String,
    maxLength: MAX_EMAIL_LENGTH,
    description: "The customer's e-mail address.",
    example: 'nora@example.com',
    ...OPTIONAL,
  })
  email!: string | null | undefined;

  @TextField("The customer's phone number, in any form.", '+353 20 910 0100', OPTIONAL)
  phone!: string | null | undefined;

  @TextField('Free text.', 'Leave it with the neighbour', { ...OPTIONAL, ...LONG })
  note!: string | null | undefined;

  @Field(parseMetadata, {
    type: Object,
    additionalProperties: { type: 'string', ...LONG },
    maxProperties: MAX_METADATA_PAIRS,
    description: 'Your own pairs of text. They replace all earlier ones.',
    example: { channel: 'web' },
    ...OPTIONAL,
  })
  metadata!: Record<string, string> | null | undefined;
}

@ApiSchema({ name: 'NewOrder' })
export class OrderBody extends DetailsBody implements Exactly<OrderInput, OrderBody> {
  @Field(parseTrackingNumber, {
    type: String,
    description:
      'Letters, digits and hyphens, 64 at most. Spaces are dropped and letters upper-cased. ' +
      'Generated if absent. Whoever knows it can track the order.',
    example: '1Z999AA10123456784',
    ...OPTIONAL,
  })
  trackingNumber!: string | undefined;

  @Field(parseCurrency, {
    type: String,
    description: "ISO 4217. The service's DEFAULT_CURRENCY if absent.",
    example: 'EUR',
    ...OPTIONAL,
  })
  currency!: string | undefined;

  @List(ItemBody, MAX_ITEMS, 'What is ordered.', OPTIONAL)
  items!: ItemBody[] | undefined;

  @List(ChargeBody, MAX_CHARGES, 'Postage, tax, fees and discounts.', OPTIONAL)
  charges!: ChargeBody[] | undefined;

  @List(TransactionBody, MAX_TRANSACTIONS, 'Money that has moved already, in order.', OPTIONAL)
  transactions!: TransactionBody[] | undefined;

  @BooleanField('False for downloads or services, which need no address. An item can differ.', true)
  requiresShipping!: boolean | undefined;

  @OptionalObject(AddressBody, 'Needed before an order that requires shipping is confirmed.')
  shippingAddress!: AddressBody | undefined;

  @OptionalObject(AddressBody, 'Where the invoice goes.')
  billingAddress!: AddressBody | undefined;

  @PastTimeField('When the order was placed.')
  createdAt!: string | undefined;
}

@ApiSchema({ name: 'NewQuantity' })
export class QuantityBody {
  @QuantityField()
  quantity!: number;
}

@ApiSchema({ name: 'ItemCancellation' })
export class ItemCancellationBody {
  @QuantityField('How many to drop. All that are unshipped, if absent.', OPTIONAL)
  quantity!: number | undefined;
}

@ApiSchema({ name: 'NewCharges' })
export class ChargesBody {
  @List(ChargeBody, MAX_CHARGES, 'The whole list.')
  charges!: ChargeBody[];
}

@ApiSchema({ name: 'Occurrence' })
export class OccurrenceBody {
  @PastTimeField('When it really happened.')
  occurredAt!: string | undefined;
}

@ApiSchema({ name: 'Cancellation' })
export class CancellationBody extends OccurrenceBody {
  @TextField('Why. It shows in the history.', 'Ordered twice', OPTIONAL)
  reason!: string | undefined;
}
