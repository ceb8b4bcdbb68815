import { Body, Controller, Delete, Param, Patch, Post, Put, Res } from '@nestjs/common';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands, type Outcome } from '../../application/order-commands';
import type { Order } from '../../domain/order/order';
import { parseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { commandFrom } from './command-from';
import { etagOf } from './conditions';
import {
  AddressBody,
  CancellationBody,
  CheckpointBody,
  ItemBody,
  NoBody,
  OrderBody,
  QuantityBody,
  ShipmentBody,
} from './order-bodies';
import { ChangesOrder, CreatesOrder, ItemIdParam } from './order-docs';
import { toOrderView } from './order-view';

@ApiTags('Orders')
@Controller('orders')
export class OrderCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post()
  @CreatesOrder()
  async createOrder(@Body(Validated) body: OrderBody, @Res() reply: FastifyReply): Promise<void> {
    const outcome = await this.commands.create(body, commandFrom(reply.request, body));
    answer(reply.header('location', `/orders/${outcome.order.id}`), outcome);
  }

  @Post(':id/items')
  @ChangesOrder('Add an item', 'pending', { status: 201, problems: ['too_many_items'] })
  addItem(@Body(Validated) item: ItemBody, @Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, item, (order) => order.addItem(item));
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
    return this.#change(reply, body, (order) => order.changeItemQuantity(itemId, body.quantity));
  }

  @Delete(':id/items/:itemId')
  @ItemIdParam()
  @ChangesOrder('Remove an item', 'pending', { problems: ['item_not_found'] })
  removeItem(@Param('itemId') rawItemId: string, @Res() reply: FastifyReply): Promise<void> {
    const itemId = parseId('itemId', rawItemId);
    return this.#change(reply, noBody(reply), (order) => order.removeItem(itemId));
  }

  @Put(':id/shipping-address')
  @ChangesOrder('Set the shipping address', 'pending or confirmed')
  setShippingAddress(
    @Body(Validated) address: AddressBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.#change(reply, address, (order) => order.shipTo(address));
  }

  @Put(':id/billing-address')
  @ChangesOrder('Set the billing address', 'pending or confirmed')
  setBillingAddress(
    @Body(Validated) address: AddressBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.#change(reply, address, (order) => order.billTo(address));
  }

  @Post(':id/confirm')
  @ChangesOrder('Confirm an order', 'pending, with an item and a shipping address', {
    problems: ['order_incomplete'],
  })
  confirmOrder(@Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, noBody(reply), (order) => order.confirm());
  }

  @Post(':id/ship')
  @ChangesOrder('Ship an order', 'confirmed')
  shipOrder(@Body(Validated) shipment: ShipmentBody, @Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, shipment, (order) => order.ship(shipment));
  }

  @Post(':id/checkpoints')
  @ChangesOrder('Add a checkpoint', 'shipped or delivered', {
    status: 201,
    problems: ['too_many_checkpoints'],
  })
  addCheckpoint(
    @Body(Validated) checkpoint: CheckpointBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.#change(reply, checkpoint, (order) => order.addCheckpoint(checkpoint));
  }

  @Post(':id/deliver')
  @ChangesOrder('Mark an order as delivered', 'shipped')
  deliverOrder(@Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, noBody(reply), (order) => order.deliver());
  }

  @Post(':id/cancel')
  @ApiBody({ type: CancellationBody, required: false })
  @ChangesOrder('Cancel an order', 'pending or confirmed')
  cancelOrder(@Body(Validated) body: CancellationBody, @Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, body, (order) => order.cancel(body.reason));
  }

  @Delete(':id')
  @ChangesOrder('Delete an order, and keep its history', 'pending, cancelled or delivered', {
    status: 204,
  })
  deleteOrder(@Res() reply: FastifyReply): Promise<void> {
    return this.#change(reply, noBody(reply), (order) => order.delete());
  }

  async #change(reply: FastifyReply, body: object, decide: (order: Order) => void): Promise<void> {
    const { request } = reply;
    const id = parseId('id', (request.params as { id: string }).id);
    answer(reply, await this.commands.change(id, commandFrom(request, body), decide));
  }
}

function noBody({ request }: FastifyReply): object {
  return new Validated().transform(request.body, { type: 'body', metatype: NoBody });
}

function answer(reply: FastifyReply, { order, replayed }: Outcome): void {
  if (replayed) reply.header('idempotent-replayed', 'true');
  reply.header('etag', etagOf(order.version));
  void reply.send(reply.statusCode === 204 ? undefined : toOrderView(order.memento));
}
