import { ApiSchema } from '@nestjs/swagger';
import type { Memento } from '../../domain/aggregate-root';
import { type OrderState, type OrderStatus, totalOf } from '../../domain/order/order-state';
import { formatAmount } from '../../domain/values/money';
import {
  Amount,
  Is,
  Many,
  MaybeText,
  NextCursor,
  One,
  Status,
  Time,
  Uuid,
} from '../openapi/properties';

@ApiSchema({ name: 'Address' })
class AddressView {
  @MaybeText('The recipient.') name!: string | null;
  @Is('string', 'Street and number.', '1 Quay Street') line1!: string;
  @MaybeText('Flat, floor or building.') line2!: string | null;
  @Is('string', 'City or town.', 'Galway') city!: string;
  @MaybeText('State, province or county.') region!: string | null;
  @MaybeText('Postal code.') postcode!: string | null;
  @Is('string', 'ISO 3166-1 alpha-2.', 'IE') country!: string;
}

@ApiSchema({ name: 'Item' })
class ItemView {
  @Uuid("The item's id.") id!: string;
  @MaybeText('Your own code for the product.') sku!: string | null;
  @Is('string', 'What is ordered.', 'Mug') productName!: string;
  @Amount("With the currency's number of decimals.", '4.50') unitPrice!: string;
  @Is('integer', 'How many.', 6) quantity!: number;
  @Amount('Unit price times quantity.', '27.00') total!: string;
}

@ApiSchema({ name: 'Shipment' })
class ShipmentView {
  @Is('string', 'Who carries the parcel.', 'An Post') carrier!: string;
  @MaybeText("The carrier's own number.") carrierTrackingNumber!: string | null;
}

@ApiSchema({ name: 'PublicCheckpoint' })
export class PublicCheckpointView {
  @Is('string', 'What happened.', 'Arrived at the sorting centre') description!: string;
  @MaybeText('Where it happened.', 'Athlone') location!: string | null;
  @Time('When it happened.') occurredAt!: string;
}

@ApiSchema({ name: 'Checkpoint' })
class CheckpointView extends PublicCheckpointView {
  @Uuid("The checkpoint's id.") id!: string;
}

@ApiSchema({ name: 'StatusChange' })
export class StatusChangeView {
  @Status('The status that the order took.') status!: OrderStatus;
  @Time('When it did.') at!: string;
}

@ApiSchema({ name: 'Order' })
export class OrderView {
  @Uuid('Derived from the tracking number.') id!: string;
  @Is('string', 'Unique, among deleted orders too.', '1Z999AA10123456784') trackingNumber!: string;
  @MaybeText('Your own id for the customer.') customerId!: string | null;
  @Status('Where the order is in its life.') status!: OrderStatus;
  @Is('string', 'ISO 4217.', 'EUR') currency!: string;
  @Many(ItemView, 'In the order in which they were added.') items!: ItemView[];
  @Amount('The sum of the items.', '27.00') total!: string;
  @One(AddressView, 'Where the parcel goes.', true) shippingAddress!: AddressView | null;
  @One(AddressView, 'Where the invoice goes.', true) billingAddress!: AddressView | null;
  @One(ShipmentView, 'Null until the order is shipped.', true) shipment!: ShipmentView | null;
  @Many(CheckpointView, 'Earliest first.') checkpoints!: CheckpointView[];
  @Many(StatusChangeView, 'Earliest first.') timeline!: readonly StatusChangeView[];
  @Is('integer', 'From 0; one more with each event. In quotes, it is the ETag.', 2)
  version!: number;
  @Time('When the order was created.') createdAt!: string;
  @Time('When it last changed.') updatedAt!: string;
}

@ApiSchema({ name: 'OrderPage' })
export class OrderPageView {
  @Many(OrderView, 'Newest first.') data!: OrderView[];
  @NextCursor() nextCursor!: string | null;
}

export function toOrderView({ id, version, updatedAt, state }: Memento<OrderState>): OrderView {
  const { currency } = state;
  return {
    id,
    trackingNumber: state.trackingNumber,
    customerId: state.customerId,
    status: state.status,
    currency: currency.code,
    items: state.items.map((item) => ({
      id: item.id,
      sku: item.sku,
      productName: item.productName,
      unitPrice: formatAmount(item.unitPrice, currency),
      quantity: item.quantity,
      total: formatAmount(totalOf(item), currency),
    })),
    total: formatAmount(state.total, currency),
    shippingAddress: state.shippingAddress,
    billingAddress: state.billingAddress,
    shipment: state.shipment,
    checkpoints: state.checkpoints.map(({ id, description, location, occurredAt }) => ({
      id,
      description,
      location,
      occurredAt,
    })),
    timeline: state.timeline,
    version,
    createdAt: state.createdAt,
    updatedAt,
  };
}
