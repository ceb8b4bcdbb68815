import { Body, Controller, Delete, Param, Patch, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { CreateOptions } from 'ordertrail/kernel';
import { OrderCommands } from '../../application/order-commands';
import { Access } from '../../http/route';
import { ParseId } from '../input/parameters';
import { Validated, ValidatedPatch } from '../input/validation.pipe';
import { ChargesBody } from './charge-bodies';
import { NoBody, Options, type OrderTarget, Target } from './command-parameters';
import { EditBody } from './edit-bodies';
import { answerWithOrder, setChangeHeaders } from './order-answer';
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
import type { OrderView } from './order-view';

@ApiTags('Orders')
@Controller('orders')
export class OrderCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post()
  @Access('write')
  @CreatesOrder()
  async createOrder(
    @Options() options: CreateOptions,
    @Body(Validated) body: OrderBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.create(body, options);
    reply.header('location', `/orders/${outcome.aggregate.id}`);
    return answerWithOrder(reply, outcome);
  }

  @Patch(':id')
  @Access('write')
  @ChangesOrder("Change an order's details; null clears one", 'in any status', {
    problems: ['order_erased'],
  })
  async changeDetails(
    @Target() { id, options }: OrderTarget,
    @Body(ValidatedPatch) details: DetailsBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.changeDetails(details),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/items')
  @Access('write')
  @ChangesOrder('Add an item', 'pending', { status: 201, problems: ['too_many_items'] })
  async addItem(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) item: ItemBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.addItem(item));
    return answerWithOrder(reply, outcome);
  }

  @Patch(':id/items/:itemId')
  @Access('write')
  @EntryIdParam('item')
  @ChangesOrder("Change an item's quantity", 'pending', { problems: ['item_not_found'] })
  async changeItemQuantity(
    @Target() { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
    @Body(Validated) body: QuantityBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.changeItemQuantity(itemId, body.quantity),
    );
    return answerWithOrder(reply, outcome);
  }

  @Delete(':id/items/:itemId')
  @Access('write')
  @EntryIdParam('item')
  @ChangesOrder('Remove an item', 'pending', { problems: ['item_not_found'] })
  async removeItem(
    @Target(NoBody) { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.removeItem(itemId));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/items/:itemId/cancel')
  @Access('write')
  @EntryIdParam('item')
  @OptionalBody(ItemCancellationBody)
  @ChangesOrder('Drop an unshipped item, or some of it', 'confirmed or shipped', {
    problems: ['item_not_found', 'not_enough_unshipped', 'order_incomplete'],
  })
  async cancelItem(
    @Target() { id, options }: OrderTarget,
    @Param('itemId', ParseId) itemId: string,
    @Body(Validated) body: ItemCancellationBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.cancelItem(itemId, body.quantity, body),
    );
    return answerWithOrder(reply, outcome);
  }

  @Put(':id/charges')
  @Access('write')
  @ChangesOrder('Set postage, tax, fees and discounts', 'not cancelled')
  async setCharges(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ChargesBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.setCharges(body.charges, body),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/edits')
  @Access('write')
  @ChangesOrder(
    'Cancel items, set the charges and add items, in that sequence and as one change',
    'confirmed, shipped or delivered',
    {
      status: 201,
      problems: [
        'item_not_found',
        'not_enough_unshipped',
        'order_incomplete',
        'order_erased',
        'too_many_items',
      ],
    },
  )
  async editOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: EditBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.edit(body));
    return answerWithOrder(reply, outcome);
  }

  @Put(':id/shipping-address')
  @Access('write')
  @ChangesOrder('Set the shipping address', 'pending, confirmed, or shipped in part', {
    problems: ['order_erased'],
  })
  async setShippingAddress(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) address: AddressBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.shipTo(address));
    return answerWithOrder(reply, outcome);
  }

  @Put(':id/billing-address')
  @Access('write')
  @ChangesOrder('Set the billing address', 'in any status', { problems: ['order_erased'] })
  async setBillingAddress(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) address: AddressBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.billTo(address));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/confirm')
  @Access('write')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Confirm an order', 'pending, with an item and, if it needs one, an address', {
    problems: ['order_incomplete'],
  })
  async confirmOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: OccurrenceBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.confirm(body));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/deliver')
  @Access('write')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder(
    'Mark the parcels as delivered for good, and the order too unless items are unshipped',
    'shipped, delivered by scans, or confirmed with no item that requires shipping',
  )
  async deliverOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: OccurrenceBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.deliver(body));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/cancel')
  @Access('write')
  @OptionalBody(CancellationBody)
  @ChangesOrder('Cancel an order', 'pending or confirmed')
  async cancelOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: CancellationBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.cancel(body));
    return answerWithOrder(reply, outcome);
  }

  @Delete(':id')
  @Access('write')
  @ChangesOrder('Delete an order, and keep its history', 'pending, cancelled or delivered', {
    status: 204,
    problems: ['order_unsettled'],
  })
  async deleteOrder(
    @Target(NoBody) { id, options }: OrderTarget,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    const outcome = await this.commands.change(id, options, (order) => order.delete());
    setChangeHeaders(reply, outcome);
  }

  @Post(':id/erase')
  @Access('admin')
  @OptionalBody(ErasureBody)
  @ChangesOrder(
    "Erase an order's personal data for good, from its history too",
    'delivered, cancelled or deleted',
    { problems: ['order_unsettled'] },
  )
  async eraseOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ErasureBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.erase(id, options, body);
    return answerWithOrder(reply, outcome);
  }
}
