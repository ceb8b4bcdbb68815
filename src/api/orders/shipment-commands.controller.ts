import { Body, Controller, Param, Patch, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands } from '../../application/order-commands';
import { Access } from '../../http/route';
import { ParseId } from '../input/parameters';
import { Validated, ValidatedPatch } from '../input/validation.pipe';
import { NoBody, type OrderTarget, Target } from './command-parameters';
import { answerWithOrder } from './order-answer';
import { ChangesOrder, EntryIdParam } from './order-docs';
import type { OrderView } from './order-view';
import {
  CarriageBody,
  CheckpointBody,
  CheckpointsBody,
  PartialShipmentBody,
  ShipmentBody,
} from './shipment-bodies';

@ApiTags('Orders')
@Controller('orders')
export class ShipmentCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post(':id/ship')
  @Access('write')
  @ChangesOrder('Ship a whole order in one parcel', 'confirmed', {
    problems: ['not_enough_unshipped', 'too_many_shipments', 'order_erased'],
  })
  async shipOrder(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) shipment: ShipmentBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.ship(shipment));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/shipments')
  @Access('write')
  @ChangesOrder('Ship a parcel', 'confirmed or shipped, or delivered with items unshipped', {
    status: 201,
    problems: ['item_not_found', 'not_enough_unshipped', 'too_many_shipments', 'order_erased'],
  })
  async addShipment(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) shipment: PartialShipmentBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.addShipment(shipment));
    return answerWithOrder(reply, outcome);
  }

  @Patch(':id/shipments/:shipmentId')
  @Access('write')
  @EntryIdParam('shipment')
  @ChangesOrder('Correct a parcel; null clears a field', 'in any status', {
    problems: ['shipment_not_found', 'order_erased'],
  })
  async changeShipment(
    @Target() { id, options }: OrderTarget,
    @Param('shipmentId', ParseId) shipmentId: string,
    @Body(ValidatedPatch) changes: CarriageBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.changeShipment(shipmentId, changes),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/shipments/:shipmentId/cancel')
  @Access('write')
  @EntryIdParam('shipment')
  @ChangesOrder(
    'Cancel a parcel, so that its items are unshipped again',
    'in any status, until the parcel is delivered',
    {
      problems: ['shipment_not_found'],
    },
  )
  async cancelShipment(
    @Target(NoBody) { id, options }: OrderTarget,
    @Param('shipmentId', ParseId) shipmentId: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.cancelShipment(shipmentId),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/checkpoints')
  @Access('write')
  @ChangesOrder('Add a scan, unless it is there already', 'in any status, once it has a parcel', {
    status: 201,
    problems: ['shipment_not_found', 'too_many_checkpoints', 'order_erased'],
  })
  async addCheckpoint(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) scan: CheckpointBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.addCheckpoint(scan));
    return answerWithOrder(reply, outcome);
  }

  @Put(':id/shipments/:shipmentId/checkpoints')
  @Access('write')
  @EntryIdParam('shipment')
  @ChangesOrder("Set a parcel's scans to the carrier's whole history", 'in any status', {
    problems: ['shipment_not_found', 'too_many_checkpoints', 'order_erased'],
  })
  async setCheckpoints(
    @Target() { id, options }: OrderTarget,
    @Param('shipmentId', ParseId) shipmentId: string,
    @Body(Validated) body: CheckpointsBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.setCheckpoints(shipmentId, body.checkpoints),
    );
    return answerWithOrder(reply, outcome);
  }
}
