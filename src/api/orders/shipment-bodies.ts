import { ApiSchema } from '@nestjs/swagger';
import { oneOf } from 'ordertrail/kernel';
import {
  MAX_CHECKPOINTS,
  parseScanTime,
  SCAN_STATUSES,
  type ScanInput,
  type ScanStatus,
} from '../../domain/order/fulfilment/checkpoint';
import { MAX_ITEMS } from '../../domain/order/items/item';
import type { ShipmentPatch } from '../../domain/order/fulfilment/rules';
import { type Instant, parseDate } from '../../domain/values/instant';
import { parseLocalTime } from '../../domain/values/local-time';
import { parseUuid } from '../../domain/values/uuid';
import { MAX_URL_LENGTH, parseWebAddress } from '../../domain/values/web-address';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import { type Exactly, Field, List, OPTIONAL, PastTimeField, TextField } from '../input/fields';
import { QuantityField } from './number-fields';
import { LONG } from './order-bodies';

class TrackingFields {
  @TextField("The carrier's own number. It need not be unique.", 'CE123456789IE', OPTIONAL)
  carrierTrackingNumber!: Text | null | undefined;

  @Field(parseWebAddress, {
    type: String,
    maxLength: MAX_URL_LENGTH,
    description: "The carrier's page for the parcel: http or https. Public.",
    example: 'https://carrier.example/track/CE123456789IE',
    ...OPTIONAL,
  })
  trackingUrl!: Text | null | undefined;

  @Field(parseDate, {
    type: String,
    format: 'date',
    description: 'The day on which it should arrive. Public.',
    example: '2026-01-08',
    ...OPTIONAL,
  })
  estimatedDelivery!: string | null | undefined;
}

@ApiSchema({ name: 'ShipmentChanges' })
export class CarriageBody extends TrackingFields implements Exactly<ShipmentPatch, CarriageBody> {
  @TextField('Who carries the parcel.', 'An Post', { required: false })
  carrier!: Text | undefined;

  @PastTimeField('When it was sent.', 'As it was, if absent.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewShipment' })
export class ShipmentBody extends TrackingFields {
  @TextField('Who carries the parcel.', 'An Post')
  carrier!: Text;

  @PastTimeField('When it was sent.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewShipmentItem' })
export class LineBody {
  @Field(parseUuid, { type: String, format: 'uuid', description: "An id from the order's items." })
  itemId!: string;

  @QuantityField('How many. All that are unshipped, if absent.', OPTIONAL)
  quantity!: Quantity | undefined;
}

@ApiSchema({ name: 'NewPartialShipment' })
export class PartialShipmentBody extends ShipmentBody {
  @List(
    LineBody,
    MAX_ITEMS,
    'What is in the parcel: all that is unshipped, if absent. Empty for a further box of goods that another parcel names.',
    OPTIONAL,
  )
  items!: LineBody[] | undefined;
}

@ApiSchema({ name: 'Scan' })
export class ScanBody implements Exactly<ScanInput, ScanBody> {
  @TextField(
    'What happened. Public. Required unless there is a `status`.',
    'Arrived at the sorting centre',
    { ...OPTIONAL, ...LONG },
  )
  description!: Text | undefined;

  @TextField('Where it happened. Public.', 'Athlone', OPTIONAL)
  location!: Text | undefined;

  @Field(oneOf(SCAN_STATUSES), {
    type: String,
    enum: [...SCAN_STATUSES, null],
    description:
      'A parcel has the status of its latest scan that has one, but for mere movement within a day of a delivery.',
    example: 'in_transit',
    ...OPTIONAL,
  })
  status!: ScanStatus | undefined;

  @Field(parseScanTime, {
    type: String,
    format: 'date-time',
    description:
      "RFC 3339, with the carrier's offset, at most a day ahead. Now, if no time is given.",
    example: '2026-01-05T10:30:00+01:00',
    ...OPTIONAL,
  })
  occurredAt!: string | undefined;

  @Field(parseLocalTime, {
    type: String,
    description:
      'For a carrier that gives no offset, or only a date. It is shown as given, and stands in ' +
      'for an absent `occurredAt`, read as UTC.',
    example: '2026-01-05T10:30:00',
    ...OPTIONAL,
  })
  localTime!: string | undefined;
}

@ApiSchema({ name: 'NewCheckpoint' })
export class CheckpointBody extends ScanBody {
  @Field(parseUuid, {
    type: String,
    format: 'uuid',
    description: 'Which parcel. It may be left out while the order has one.',
    ...OPTIONAL,
  })
  shipmentId!: string | undefined;
}

@ApiSchema({ name: 'CarrierHistory' })
export class CheckpointsBody {
  @List(ScanBody, MAX_CHECKPOINTS, "The carrier's whole history of the parcel, oldest first.")
  checkpoints!: ScanBody[];
}
