import { ApiSchema } from '@nestjs/swagger';
import { InvalidValue } from 'ordertrail/kernel';
import { MAX_CHECKPOINTS } from '../../domain/order/fulfilment/checkpoint';
import { MAX_SHIPMENTS } from '../../domain/order/fulfilment/shipment';
import type {
  OldCredit,
  OldItem,
  OldLine,
  OldOrder,
  OldParcel,
  OldReturn,
} from '../../domain/order/importing/old-order';
import { MAX_ITEMS } from '../../domain/order/items/item';
import { MAX_CREDITS } from '../../domain/order/payments/credit';
import { MAX_RETURNS } from '../../domain/order/returns/return';
import { parseTrackingNumber, type TrackingNumber } from '../../domain/order/tracking-number';
import { type Address, type Country, parseCountry } from '../../domain/values/address';
import type { Instant } from '../../domain/values/instant';
import { parseQuantity, type Quantity } from '../../domain/values/quantity';
import { isAbsent, type Text } from '../../domain/values/text';
import {
  type Exactly,
  Field,
  List,
  listOf,
  OPTIONAL,
  OptionalObject,
  PastTimeField,
  TextField,
} from '../input/fields';
import { QuantityField } from './number-fields';
import {
  AddressFields,
  COUNTRY,
  ItemBody,
  OrderFields,
  TRACKING_NUMBER_FORM,
} from './order-bodies';
import { CreditFields, ReturnFields } from './payment-bodies';
import { ScanBody, ShipmentBody } from './shipment-bodies';

const MAX_IMPORTED_ORDERS = 100;

function parseIndex(input: unknown): number {
  if (isAbsent(input)) throw new InvalidValue('is required');
  if (typeof input === 'number' && Number.isInteger(input) && input >= 0) return input;
  throw new InvalidValue('must be a whole number, from 0');
}

class IndexField {
  @Field(parseIndex, {
    type: 'integer',
    minimum: 0,
    description: "A place in the order's `items`, from 0.",
    example: 0,
  })
  index!: number;
}

@ApiSchema({ name: 'OldShipmentItem' })
class OldLineBody extends IndexField implements Exactly<OldLine, OldLineBody> {
  @QuantityField('How many. All that are unshipped, if absent.', OPTIONAL)
  quantity!: Quantity | undefined;
}

@ApiSchema({ name: 'OldShipment' })
class OldParcelBody extends ShipmentBody implements Exactly<OldParcel, OldParcelBody> {
  @List(
    OldLineBody,
    MAX_ITEMS,
    'What was in the parcel: all that was unshipped, if absent. Empty for a further box.',
    OPTIONAL,
  )
  items!: OldLineBody[] | undefined;

  @List(ScanBody, MAX_CHECKPOINTS, "The carrier's history of the parcel, oldest first.", OPTIONAL)
  checkpoints!: ScanBody[] | undefined;
}

@ApiSchema({ name: 'OldItemQuantity' })
class OldCountedLineBody extends IndexField implements Exactly<OldLine, OldCountedLineBody> {
  @QuantityField()
  quantity!: Quantity;
}

@ApiSchema({ name: 'OldCredit' })
class OldCreditBody extends CreditFields implements Exactly<OldCredit, OldCreditBody> {
  @List(OldCountedLineBody, MAX_ITEMS, 'The units that it is for.', OPTIONAL)
  items!: OldCountedLineBody[] | undefined;
}

@ApiSchema({ name: 'OldReturn' })
class OldReturnBody extends ReturnFields implements Exactly<OldReturn, OldReturnBody> {
  @List(OldCountedLineBody, MAX_ITEMS, 'What came back, of what had shipped.', { minItems: 1 })
  items!: OldCountedLineBody[];
}

@ApiSchema({ name: 'OldItem' })
class OldItemBody extends ItemBody implements Exactly<OldItem, OldItemBody> {
  @Field((input) => (input === 0 ? input : parseQuantity(input)), {
    type: 'integer',
    minimum: 0,
    description: 'How many of its `quantity` were cancelled before they shipped.',
    example: 0,
    ...OPTIONAL,
  })
  cancelled!: number | undefined;
}

@ApiSchema({ name: 'OldAddress', description: 'It may be as little as a name.' })
class OldAddressBody extends AddressFields implements Exactly<Address, OldAddressBody> {
  @TextField('Street and number.', '1 Quay Street', OPTIONAL)
  line1!: Text | undefined;

  @TextField('City or town.', 'Galway', OPTIONAL)
  city!: Text | undefined;

  @Field(parseCountry, { ...COUNTRY, ...OPTIONAL })
  country!: Country | undefined;
}

@ApiSchema({
  name: 'OldOrder',
  description:
    'An order from another system. It may lack its address. A time that is left out anywhere in ' +
    'it is taken from its other times, and is now only if it has none.',
})
export class OldOrderBody extends OrderFields implements Exactly<OldOrder, OldOrderBody> {
  @Field(parseTrackingNumber, {
    type: String,
    description: `${TRACKING_NUMBER_FORM} By it an order is known when it is sent again.`,
    example: 'OLD-7K2M-9QXD',
  })
  trackingNumber!: TrackingNumber;

  @List(OldItemBody, MAX_ITEMS, 'What was ordered.', OPTIONAL)
  items!: OldItemBody[] | undefined;

  @OptionalObject(OldAddressBody, 'Where the goods went.')
  shippingAddress!: OldAddressBody | undefined;

  @OptionalObject(OldAddressBody, 'Where the invoice went.')
  billingAddress!: OldAddressBody | undefined;

  @PastTimeField(
    'When it was confirmed.',
    'A parcel, a delivery or a cancelled unit implies it, at `createdAt`.',
  )
  confirmedAt!: Instant | undefined;

  @List(OldParcelBody, MAX_SHIPMENTS, 'Its parcels.', OPTIONAL)
  shipments!: OldParcelBody[] | undefined;

  @PastTimeField('When it was delivered.', 'If absent, only its scans can deliver it.')
  deliveredAt!: Instant | undefined;

  @List(OldReturnBody, MAX_RETURNS, 'What the customer sent back.', OPTIONAL)
  returns!: OldReturnBody[] | undefined;

  @List(OldCreditBody, MAX_CREDITS, 'What the customer was let off.', OPTIONAL)
  credits!: OldCreditBody[] | undefined;

  @PastTimeField('When it was cancelled, even after it had shipped.', 'If absent, it was not.')
  cancelledAt!: Instant | undefined;
}

@ApiSchema({ name: 'Import' })
export class ImportBody {
  // Each is validated by itself, so that one with a fault stops no other.
  @Field(listOf(MAX_IMPORTED_ORDERS), {
    type: [OldOrderBody],
    maxItems: MAX_IMPORTED_ORDERS,
    description: 'As many as fit in a body of 1 MiB.',
  })
  orders!: unknown[];
}
