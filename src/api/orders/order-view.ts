import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import type { Memento } from 'ordertrail/kernel';
import type { Item } from '../../domain/order/items/item';
import type { OrderState, OrderStatus } from '../../domain/order/order-state';
import { type Charge, CHARGE_KINDS, priceOf, subtotalOf } from '../../domain/order/items/pricing';
import {
  countOf,
  linesOf,
  requiresShipping,
  returned,
  unshipped,
} from '../../domain/order/fulfilment/packing';
import {
  allCheckpoints,
  firstShipment,
  type Line,
  type Shipment,
} from '../../domain/order/fulfilment/shipment';
import { isShared } from '../../domain/order/shares/shares';
import { Valuation } from '../../domain/order/shares/valuation';
import type { Address } from '../../domain/values/address';
import type { Currency } from '../../domain/values/currency';
import { formatAmount } from '../../domain/values/money';
import type { AllOf } from '../input/fields';
import {
  Amount,
  Is,
  Many,
  MaybeText,
  NextCursor,
  One,
  OneOf,
  Status,
  Time,
  Uuid,
} from '../openapi/properties';
import {
  CreditView,
  PaymentView,
  ReturnView,
  TaxView,
  toPaymentView,
  toTransactionView,
  TransactionView,
  withBaseView,
  withFiguresView,
} from './payment-view';
import { CheckpointView, ShipmentView, toShipmentView } from './shipment-view';

/** The compiler asks for every other field of the state in the view. */
type NotShown =
  | 'shares'
  | 'entries'
  | 'importedAt'
  | 'cancellationReason'
  | 'formerAddresses'
  | 'formerItems'
  | 'isDeleted'
  | 'isDeliveredByScans'
  | 'isNumberChosen';

@ApiSchema({ name: 'Address' })
class AddressView implements AllOf<Address> {
  @MaybeText('The recipient.') name!: string | null;
  @MaybeText("The recipient's firm.") company!: string | null;
  @MaybeText('Street and number. Only an old order can lack it.', '1 Quay Street') line1!:
    string | null;
  @MaybeText('Flat, floor or building.') line2!: string | null;
  @MaybeText('City or town. Only an old order can lack it.', 'Galway') city!: string | null;
  @MaybeText('State, province or county.') region!: string | null;
  @MaybeText('Postal code.') postcode!: string | null;
  @MaybeText('ISO 3166-1 alpha-2, or XK. Only an old order can lack it.', 'IE') country!:
    string | null;
  @MaybeText('For the carrier.') phone!: string | null;
}

@ApiSchema({ name: 'Item' })
class ItemView implements AllOf<Omit<Item, 'position'>> {
  @Uuid("The item's id.") id!: string;
  @MaybeText('Your own code for the product.') sku!: string | null;
  @Is('string', 'What is ordered.', 'Mug') productName!: string;
  @Amount("With the currency's number of decimals.", '4.50') unitPrice!: string;
  @Is('integer', 'How many.', 6) quantity!: number;
  @Amount('Unit price times quantity.', '27.00') total!: string;
  @Amount("Its own discounts, and its share of the order's.", '0.00') discount!: string;
  @Amount("Its own tax, and its share of the order's: in the price or on top.", '5.05')
  tax!: string;
  @Is('boolean', 'False for a download or a service.') requiresShipping!: boolean;
  @Is('integer', 'How many need a parcel, and are in none that is on its way or delivered.', 6)
  unshipped!: number;
  @Is(
    'integer',
    "How many came back: in a customer's returns that were received, or in parcels that a carrier returned.",
    0,
  )
  returned!: number;
  @Is('integer', 'How many are named by credits.', 0) credited!: number;
}

type OptionalInCharge = 'rate' | 'base' | 'jurisdiction' | 'itemId' | 'appliesTo';

@ApiSchema({ name: 'Charge' })
class ChargeView extends TaxView implements AllOf<Omit<Charge, OptionalInCharge>> {
  @OneOf(CHARGE_KINDS, 'A discount is taken off the total, and the others are added.')
  kind!: string;
  @MaybeText('What it is for.', 'Standard post') label!: string | null;
  @Is('boolean', 'Whether it is in the prices already, and so is only shown.') included!: boolean;
  @ApiPropertyOptional({ description: "Of an item's own tax or discount.", format: 'uuid' })
  itemId?: string;
  @ApiPropertyOptional({ description: 'Of one on the shipping alone.', enum: ['shipping'] })
  appliesTo?: string;
}

@ApiSchema({ name: 'StatusChange' })
export class StatusChangeView {
  @Status('The status that the order took.') status!: OrderStatus;
  @Time('When it did.') at!: string;
}

@ApiSchema({ name: 'Order' })
export class OrderView implements AllOf<Omit<OrderState, NotShown>> {
  @Uuid('Derived from the tracking number.') id!: string;
  @Is('string', 'Unique, among deleted orders too.', '1Z999AA10123456784') trackingNumber!: string;
  @MaybeText('Your own number for the order.', '#1001') reference!: string | null;
  @MaybeText('Your own id for the customer.') customerId!: string | null;
  @MaybeText("The customer's e-mail address.") email!: string | null;
  @MaybeText("The customer's phone number.") phone!: string | null;
  @MaybeText('Free text.') note!: string | null;

  @ApiProperty({
    type: Object,
    additionalProperties: { type: 'string' },
    description: 'Your own pairs of text.',
  })
  metadata!: Record<string, string>;

  @Status('Where the order is in its life.') status!: OrderStatus;
  @Is('string', 'ISO 4217.', 'EUR') currency!: string;
  @Many(ItemView, 'In the order in which they were added.') items!: ItemView[];
  @Amount('The sum of the items.', '27.00') subtotal!: string;
  @Many(ChargeView, 'Postage, tax, fees and discounts.') charges!: ChargeView[];
  @Amount('The subtotal with the charges that are not included; never below zero.', '37.00')
  total!: string;
  @One(PaymentView, 'Follows from the total, the transactions and the credits.')
  payment!: PaymentView;
  @Many(TransactionView, 'Money that moved, in the order of its recording.')
  transactions!: TransactionView[];
  @Many(CreditView, 'What is no longer owed.') credits!: CreditView[];
  @Many(ReturnView, 'Goods that the customer sends back.') returns!: readonly ReturnView[];
  @Is('boolean', 'What holds for each item that was not given its own.') requiresShipping!: boolean;
  @One(AddressView, 'Where the parcel goes.', true) shippingAddress!: AddressView | null;
  @One(AddressView, 'Where the invoice goes.', true) billingAddress!: AddressView | null;
  @Many(ShipmentView, 'Every parcel, in the order of its recording.') shipments!: ShipmentView[];
  @One(ShipmentView, 'The first parcel that is not cancelled.', true)
  shipment!: ShipmentView | null;
  @Many(CheckpointView, "Earliest first, or in a carrier's own order.")
  checkpoints!: CheckpointView[];
  @Many(
    StatusChangeView,
    "In order. A status can come again, and a carrier's correction can take one back.",
  )
  timeline!: readonly StatusChangeView[];
  @Is('integer', 'From 0; one more with each event. In quotes, it is the ETag.', 2)
  version!: number;
  @Time('When the order was placed.') createdAt!: string;
  @Time('When its last change was recorded.') updatedAt!: string;
  @Time('When its personal data was erased.', true) erasedAt!: string | null;
}

@ApiSchema({ name: 'OrderPage' })
export class OrderPageView {
  @Many(OrderView, 'Newest first.') data!: OrderView[];
  @NextCursor() nextCursor!: string | null;

  @ApiPropertyOptional({
    type: [String],
    description: 'Only if `q` as a whole finds no order: the parts of it that were searched for.',
  })
  searchedParts?: readonly string[];

  @ApiPropertyOptional({
    type: [String],
    description: 'On the first page: less telling parts of `q`, which would find orders too.',
  })
  otherParts?: readonly string[];
}

export function toOrderView({ id, version, updatedAt, state }: Memento<OrderState>): OrderView {
  const { currency, items } = state;
  const first = firstShipment(state.shipments);
  // A hundred parcels can each hold the whole order, so they share its lines.
  let whole: readonly Line[] | undefined;
  const view = (shipment: Shipment): ShipmentView =>
    toShipmentView(shipment, shipment.items ?? (whole ??= linesOf(shipment, items)));
  return {
    id,
    trackingNumber: state.trackingNumber,
    reference: state.reference,
    customerId: state.customerId,
    email: state.email,
    phone: state.phone,
    note: state.note,
    metadata: Object.fromEntries(state.metadata),
    status: state.status,
    currency: currency.code,
    items: toItemViews(state),
    subtotal: formatAmount(subtotalOf(items), currency),
    charges: toChargeViews(state.charges, currency),
    total: formatAmount(state.total, currency),
    payment: toPaymentView(state),
    transactions: state.transactions.map((transaction) => toTransactionView(transaction, currency)),
    credits: state.credits.map((credit) => ({
      ...withFiguresView(credit, currency),
      shipping: credit.shipping ?? false,
    })),
    returns: state.returns,
    requiresShipping: state.requiresShipping,
    shippingAddress: state.shippingAddress,
    billingAddress: state.billingAddress,
    shipments: state.shipments.map(view),
    shipment: first ? view(first) : null,
    checkpoints: allCheckpoints(state.shipments).map(({ checkpoint, shipmentId }) => ({
      ...checkpoint,
      shipmentId,
    })),
    timeline: state.timeline,
    version,
    createdAt: state.createdAt,
    updatedAt,
    erasedAt: state.erasedAt,
  };
}

export function toChargeViews(charges: readonly Charge[], currency: Currency): ChargeView[] {
  return charges.map((charge) => withBaseView(charge, currency));
}

function toItemViews(order: OrderState): ItemView[] {
  const { currency } = order;
  const [toShip, cameBack] = [unshipped(order), returned(order)];
  const credited = countOf(order.credits.flatMap(({ items }) => items));
  const valuation = order.charges.some(isShared) ? new Valuation(order) : undefined;
  return order.items.map((item) => {
    const { discount = 0, tax = 0 } = valuation?.sumsOf(valuation.partsOf(item)) ?? {};
    return {
      id: item.id,
      sku: item.sku,
      productName: item.productName,
      unitPrice: formatAmount(item.unitPrice, currency),
      quantity: item.quantity,
      total: formatAmount(priceOf(item), currency),
      discount: formatAmount(discount, currency),
      tax: formatAmount(tax, currency),
      requiresShipping: requiresShipping(item, order),
      unshipped: toShip.get(item.id) ?? 0,
      returned: cameBack.get(item.id) ?? 0,
      credited: credited.get(item.id) ?? 0,
    };
  });
}
