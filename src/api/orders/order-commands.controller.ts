import { Body, Controller, Delete, Param, Patch, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands } from '../../application/order-commands';
import { Route } from '../http/route';
import { parseId } from '../input/parameters';
import { Validated, ValidatedPatch } from '../input/validation.pipe';
import { answer, changeOrder, noBody } from './change-order';
import { commandFrom } from './command-from';
import {
  AddressBody,
  CancellationBody,
  ChargesBody,
  DetailsBody,
  ItemBody,
  ItemCancellationBody,
  OccurrenceBody,
  OrderBody,
  QuantityBody,
} from './order-bodies';
import { ChangesOrder, CreatesOrder, ItemIdParam, OptionalBody } from './order-docs';

@ApiTags('Orders')
@Controller('orders')
export class OrderCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post()
  @CreatesOrder()
  async createOrder(@Body(Validated) body: OrderBody, @Res() reply: FastifyReply): Promise<void> {
    const outcome = await this.commands.create(body, commandFrom(reply.request, body));
    answer(reply.header('location', `/orders/${outcome.aggregate.id}`), outcome);
  }

  @Patch(':id')
  @ChangesOrder("Change an order's details; null clears one", 'in any status', {
    problems: ['order_erased'],
  })
  changeDetails(
    @Body(ValidatedPatch) details: DetailsBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return changeOrder(this.commands, reply, details, (order) => order.changeDetails(details));
  }

  @Post(':id/items')
  @ChangesOrder('Add an item', 'pending', { status: 201, problems: ['too_many_items'] })
  addItem(@Body(Validated) item: ItemBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, item, (order) => order.addItem(item));
  }

  @Patch(':id/items/:itemId')
  @ItemIdParam()
  @ChangesOrder("Change an item's quantity", 'pending', { problems: ['item_not_found'] })
  changeItemQuantity(
    @Param('itemId') rawItemId: string,
    @Body(Validated) body: QuantityBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const itemId = parseId('itemId', rawItemId);
    return changeOrder(this.commands, reply, body, (order) =>
      order.changeItemQuantity(itemId, body.quantity),
    );
  }

  @Delete(':id/items/:itemId')
  @ItemIdParam()
  @ChangesOrder('Remove an item', 'pending', { problems: ['item_not_found'] })
  removeItem(@Param('itemId') rawItemId: string, @Res() reply: FastifyReply): Promise<void> {
    const itemId = parseId('itemId', rawItemId);
    return changeOrder(this.commands, reply, noBody(reply), (order) => order.removeItem(itemId));
  }

  @Post(':id/items/:itemId/cancel')
  @ItemIdParam()
  @OptionalBody(ItemCancellationBody)
  @ChangesOrder('Drop an unshipped item, or some of it', 'confirmed or shipped', {
    problems: ['item_not_found', 'not_enough_unshipped', 'order_incomplete'],
  })
  cancelItem(
    @Param('itemId') rawItemId: string,
    @Body(Validated) body: ItemCancellationBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const itemId = parseId('itemId', rawItemId);
    return changeOrder(this.commands, reply, body, (order) =>
      order.cancelItem(itemId, body.quantity),
    );
  }

  @Put(':id/charges')
  @ChangesOrder('Set postage, tax, fees and discounts', 'not cancelled')
  setCharges(@Body(Validated) body: ChargesBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, body, (order) => order.setCharges(body.charges));
  }

  @Put(':id/shipping-address')
  @ChangesOrder('Set the shipping address', 'pending, confirmed, or shipped in part', {
    problems: ['order_erased'],
  })
  setShippingAddress(
    @Body(Validated) address: AddressBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return changeOrder(this.commands, reply, address, (order) => order.shipTo(address));
  }

  @Put(':id/billing-address')
  @ChangesOrder('Set the billing address', 'pending or confirmed', { problems: ['order_erased'] })
  setBillingAddress(
    @Body(Validated) address: AddressBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return changeOrder(this.commands, reply, address, (order) => order.billTo(address));
  }

  @Post(':id/confirm')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Confirm an order', 'pending, with an item and, if it needs one, an address', {
    problems: ['order_incomplete'],
  })
  confirmOrder(@Body(Validated) body: OccurrenceBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, body, (order) => order.confirm(body));
  }

  @Post(':id/deliver')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder(
    'Mark an order and all its parcels as delivered, for good',
    'shipped, delivered by scans, or confirmed with no item that requires shipping',
  )
  deliverOrder(@Body(Validated) body: OccurrenceBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, body, (order) => order.deliver(body));
  }

  @Post(':id/cancel')
  @OptionalBody(CancellationBody)
  @ChangesOrder('Cancel an order', 'pending or confirmed')
  cancelOrder(@Body(Validated) body: CancellationBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, body, (order) => order.cancel(body));
  }

  @Delete(':id')
  @ChangesOrder('Delete an order, and keep its history', 'pending, cancelled or delivered', {
    status: 204,
  })
  deleteOrder(@Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, noBody(reply), (order) => order.delete());
  }

  @Post(':id/erase')
  @Route({ access: 'admin' })
  @ChangesOrder(
    "Erase an order's personal data for good, from its history too",
    'delivered, cancelled or deleted',
  )
  async eraseOrder(@Param('id') rawId: string, @Res() reply: FastifyReply): Promise<void> {
    const id = parseId('id', rawId);
    answer(reply, await this.commands.erase(id, commandFrom(reply.request, noBody(reply))));
  }
}
