import { InvalidValue } from 'ordertrail/kernel';
import { isDeliveredInPart, unshipped } from '../../domain/order/fulfilment/packing';
import type { Carriage } from '../../domain/order/fulfilment/shipment';
import type { OrderState } from '../../domain/order/order-state';
import { CarriageBody, PartialShipmentBody, ShipmentBody } from '../../api/orders/shipment-bodies';
import { html } from '../../http/pages/html';
import { statusChangeWords } from '../words';
import { action } from './action';
import { type Field, quantities, when } from './fields';

/** A number and a link mean nothing with another carrier, so the three are one value. */
const TRACKING = ['carrier', 'carrierTrackingNumber', 'trackingUrl'];

function carriageFields({ erasedAt }: OrderState, parcel?: Carriage): Field[] {
  const field = (name: keyof Carriage, label: string, more?: Partial<Field>): Field => ({
    name,
    label,
    stored: parcel?.[name],
    whole: TRACKING.includes(name) ? TRACKING : undefined,
    ...more,
  });
  const personal = [
    field('carrierTrackingNumber', "Carrier's number"),
    field('trackingUrl', "Carrier's page", { type: 'url', hint: 'The customer gets this link.' }),
  ];
  return [
    field('carrier', 'Carrier', { isRequired: true }),
    ...(erasedAt ? [] : personal),
    field('estimatedDelivery', 'Expected date', { type: 'date' }),
  ];
}

function parcelName({ shipments }: OrderState, parcelId: string): string | undefined {
  const index = shipments.findIndex(({ id }) => id === parcelId);
  return index < 0 ? undefined : `Parcel ${index + 1}`;
}

const BOX_ADVICE = 'For goods that another parcel names, and that took more than one box.';
const REOPENS =
  'The order was marked as delivered with items unshipped. Once you record this, it is shipped again.';

export const PARCEL_ACTIONS = {
  parcel: action({
    title: 'Record a parcel',
    button: 'Record the parcel',
    wording: (order) => isDeliveredInPart(order) && { advice: REOPENS },
    card: 'addresses',
    fields(order) {
      const left = unshipped(order);
      return [
        quantities('Contents', order.items, ({ id }) => left.get(id) ?? 0, { takesAll: true }),
        ...carriageFields(order),
        when('Time of shipping'),
      ];
    },
    body: PartialShipmentBody,
    sample: (order) => (unshipped(order).size > 0 ? { carrier: '-' } : 'Nothing is left to ship.'),
    run(order, parcel) {
      // To the order, a parcel without contents is a further box.
      if (parcel.items?.length === 0) throw new InvalidValue('must name an item', 'items');
      order.addShipment(parcel);
    },
  }),

  box: action({
    title: 'Record a further box',
    button: 'Record the box',
    advice: BOX_ADVICE,
    wording: (order) => isDeliveredInPart(order) && { advice: `${BOX_ADVICE} ${REOPENS}` },
    card: 'parcels',
    fields: (order) => [...carriageFields(order), when('Time of shipping')],
    body: ShipmentBody,
    sample: () => ({ carrier: '-' }),
    run: (order, box) => order.addShipment({ ...box, items: [] }),
  }),

  'correct-parcel': action({
    title: 'Correct the parcel',
    button: 'Save the parcel',
    advice: 'If its contents are wrong, cancel the parcel and record it again.',
    card: 'parcels',
    entry: parcelName,
    fields(order, parcelId, zone) {
      const parcel = order.shipments.find(({ id }) => id === parcelId);
      const stored = parcel && zone.wallClock(parcel.shippedAt);
      return [...carriageFields(order, parcel), { ...when('Time of shipping'), stored }];
    },
    body: CarriageBody,
    isPatch: true,
    run: (order, changes, parcelId) => order.changeShipment(parcelId, changes),
  }),

  'cancel-parcel': action({
    title: 'Cancel the parcel',
    button: 'Yes, cancel the parcel',
    isGrave: true,
    card: 'parcels',
    entry: parcelName,
    run: (order, _body, parcelId) => order.cancelShipment(parcelId),
    warning: (after, before) =>
      html`<p>
        The parcel will be cancelled, and any items that it holds will be unshipped again. The
        carrier is not told. ${statusChangeWords(after, before)}
      </p>`,
  }),
};
