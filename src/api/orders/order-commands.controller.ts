import { Body, Controller, Delete, Param, Patch, Post, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { CreateOptions } from 'ordertrail/kernel';
import { OrderCommands } from '../../application/order-commands';
import { Route } from '../../http/route';
import { ParseId } from '../input/parameters';
import { Validated, ValidatedPatch } from '../input/validation.pipe';
import { ChargesBody } from './charge-bodies';
import { NoBody, Options, type OrderTarget, Target } from './command-parameters';
import {
  AddressBody,
  CancellationBody,
  DetailsBody,
  ErasureBody,
  ItemBody,
  ItemCancellationBody,
  OccurrenceBody,
  OrderBody,
  QuantityBody,
} from './order-bodies';
import { ChangesOrder, CreatesOrder, EntryIdParam, OptionalBody } from './order-docs';
import type { OrderOutcome } from './outcomes';

@ApiTags('Orders')
@Controller('orders')
export class OrderCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post()
  @CreatesOrder()
  createOrder(
    @Options() options: CreateOptions,
    @Body(Validated) body: OrderBody,
  ): Promise<OrderOutcome> {
    return this.commands.create(body, options);
  }

  @Patch(':id')
  @ChangesOrder("Change an order's details; null clears one", 'in any status', {
    problems: ['order_erased'],
  })
  changeDetails(
    @Target() { id, options }: OrderTarget,
    @Body(ValidatedPatch) details: DetailsBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.changeDetails(details));
  }

  @Post(':id/items')
  @ChangesOrder('Add an item', 'pending', { status: 201, problems: ['too_many_items'] })
  addItem(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) item: ItemBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.addItem(item));
  }

  @Patch(':id/items/:itemId')
  @EntryIdParam('item')
  @ChangesOrder("Change an item's quantity", 'pending', { problems: ['item_not_found'] })
  changeItemQuantity(
    @Target() { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
    @Body(Validated) body: QuantityBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) =>
      order.changeItemQuantity(itemId, body.quantity),
    );
  }

  @Delete(':id/items/:itemId')
  @EntryIdParam('item')
  @ChangesOrder('Remove an item', 'pending', { problems: ['item_not_found'] })
  removeItem(
    @Target(NoBody) { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.removeItem(itemId));
  }

  @Post(':id/items/:itemId/cancel')
  @EntryIdParam('item')
  @OptionalBody(ItemCancellationBody)
  @ChangesOrder('Drop an unshipped item, or some of it', 'confirmed or shipped', {
    problems: ['item_not_found', 'not_enough_unshipped', 'order_incomplete'],
  })
  cancelItem(
    @Target() { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
    @Body(Validated) body: ItemCancellationBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) =>
      order.cancelItem(itemId, body.quantity, body),
    );
  }

  @Put(':id/charges')
  @ChangesOrder('Set postage, tax, fees and discounts', 'not cancelled')
  setCharges(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ChargesBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.setCharges(body.charges, body));
  }

  @Put(':id/shipping-address')
  @ChangesOrder('Set the shipping address', 'pending, confirmed, or shipped in part', {
    problems: ['order_erased'],
  })
  setShippingAddress(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) address: AddressBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.shipTo(address));
  }

  @Put(':id/billing-address')
  @ChangesOrder('Set the billing address', 'pending or confirmed', { problems: ['order_erased'] })
  setBillingAddress(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) address: AddressBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.billTo(address));
  }

  @Post(':id/confirm')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Confirm an order', 'pending, with an item and, if it needs one, an address', {
    problems: ['order_incomplete'],
  })
  confirmOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: OccurrenceBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.confirm(body));
  }

  @Post(':id/deliver')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder(
    'Mark the parcels as delivered for good, and the order too unless items are unshipped',
    'shipped, delivered by scans, or confirmed with no item that requires shipping',
  )
  deliverOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: OccurrenceBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.deliver(body));
  }

  @Post(':id/cancel')
  @OptionalBody(CancellationBody)
  @ChangesOrder('Cancel an order', 'pending or confirmed')
  cancelOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: CancellationBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.cancel(body));
  }

  @Delete(':id')
  @ChangesOrder('Delete an order, and keep its history', 'pending, cancelled or delivered', {
    status: 204,
    problems: ['order_unsettled'],
  })
  deleteOrder(@Target(NoBody) { id, options }: OrderTarget): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.delete());
  }

  @Post(':id/erase')
  @Route({ access: 'admin' })
  @OptionalBody(ErasureBody)
  @ChangesOrder(
    "Erase an order's personal data for good, from its history too",
    'delivered, cancelled or deleted',
    { problems: ['order_unsettled'] },
  )
  eraseOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ErasureBody,
  ): Promise<OrderOutcome> {
    return this.commands.erase(id, options, body);
  }
}
