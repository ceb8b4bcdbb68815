import { ApiSchema } from '@nestjs/swagger';
import { InvalidValue } from 'ordertrail/kernel';
import { MAX_CHECKPOINTS } from '../../domain/order/fulfilment/checkpoint';
import { MAX_SHIPMENTS } from '../../domain/order/fulfilment/shipment';
import type { OldLine, OldOrder, OldParcel } from '../../domain/order/importing/old-order';
import { MAX_ITEMS } from '../../domain/order/items/item';
import { parseTrackingNumber, type TrackingNumber } from '../../domain/order/tracking-number';
import type { Instant } from '../../domain/values/instant';
import type { Quantity } from '../../domain/values/quantity';
import { isAbsent } from '../../domain/values/text';
import { type Exactly, Field, List, listOf, OPTIONAL, PastTimeField } from '../input/fields';
import { QuantityField } from './number-fields';
import { OrderFields, TRACKING_NUMBER_FORM } from './order-bodies';
import { ScanBody, ShipmentBody } from './shipment-bodies';

const MAX_IMPORTED_ORDERS = 100;

function parseIndex(input: unknown): number {
  if (isAbsent(input)) throw new InvalidValue('is required');
  if (typeof input === 'number' && Number.isInteger(input) && input >= 0) return input;
  throw new InvalidValue('must be a whole number, from 0');
}

@ApiSchema({ name: 'OldShipmentItem' })
class OldLineBody implements Exactly<OldLine, OldLineBody> {
  @Field(parseIndex, {
    type: 'integer',
    minimum: 0,
    description: "A place in the order's `items`, from 0.",
    example: 0,
  })
  index!: number;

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

  @PastTimeField('When it was confirmed.', 'A parcel or a delivery implies it, at `createdAt`.')
  confirmedAt!: Instant | undefined;

  @List(OldParcelBody, MAX_SHIPMENTS, 'Its parcels.', OPTIONAL)
  shipments!: OldParcelBody[] | undefined;

  @PastTimeField('When it was delivered.', 'If absent, only its scans can deliver it.')
  deliveredAt!: Instant | undefined;

  @PastTimeField('When it was cancelled.', 'If absent, it was not.')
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
