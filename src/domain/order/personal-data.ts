import type { Text } from '../values/text';
import type { Details } from './details';
import type { OrderEvent } from './order-events';
import type { OrderState } from './order-state';

type DataOf<Type> = Extract<OrderEvent, { type: Type }>['data'];
type Blank<Data> = (data: Data) => Data;

/** Every other detail is personal, and this does not compile without its blank. */
type KeptDetail = 'reference';

const DETAILS: Omit<Details, KeptDetail> = {
  customerId: null,
  email: null,
  phone: null,
  note: null,
  metadata: [],
};
const CARRIAGE = { carrierTrackingNumber: null, trackingUrl: null };
const SCAN = { description: '' as Text, location: null };

/** Gives these fields these values, where the data has them. */
function blanking<Data extends object>(blanks: NoInfer<Partial<Data>>): Blank<Data> {
  return (data) => ({
    ...data,
    ...Object.fromEntries(Object.entries(blanks).filter(([field]) => field in data)),
  });
}

const nothing = <Data>(data: Data): Data => data;

/** What is personal in each event. Leave an event out and this does not compile. */
const PERSONAL: { readonly [Type in OrderEvent['type']]: Blank<DataOf<Type>> } = {
  OrderCreated: blanking(DETAILS),
  DetailsChanged: blanking(DETAILS),
  ItemAdded: nothing,
  ItemQuantityChanged: nothing,
  ItemRemoved: nothing,
  ItemCancelled: nothing,
  ChargesSet: nothing,
  ShippingAddressSet: blanking({ address: null }),
  BillingAddressSet: blanking({ address: null }),
  OrderConfirmed: nothing,
  OrderShipped: blanking(CARRIAGE),
  ShipmentAdded: blanking(CARRIAGE),
  ShipmentChanged: blanking(CARRIAGE),
  ShipmentCancelled: nothing,
  CheckpointAdded: blanking(SCAN),
  CheckpointsChanged: (data) => ({
    ...data,
    added: data.added.map((scan) => ({ ...scan, ...SCAN })),
  }),
  OrderDelivered: nothing,
  OrderCancelled: blanking({ reason: null }),
  OrderDeleted: nothing,
  OrderErased: nothing,
  OrderImported: (order) => ({
    ...order,
    ...DETAILS,
    shippingAddress: null,
    billingAddress: null,
    cancellationReason: null,
    shipments: order.shipments.map((shipment) => ({
      ...shipment,
      ...CARRIAGE,
      checkpoints: shipment.checkpoints.map((checkpoint) => ({ ...checkpoint, ...SCAN })),
    })),
  }),
};

/** The event's data, with the personal fields blank. */
export function impersonalData({ type, data }: OrderEvent): OrderEvent['data'] {
  return (PERSONAL[type] as Blank<OrderEvent['data']>)(data);
}

export function erased(order: OrderState, at: string): OrderState {
  return { ...PERSONAL.OrderImported(order), erasedAt: order.erasedAt ?? at };
}
