import { Body, Controller, Param, Patch, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands } from '../../application/order-commands';
import { parseId } from '../input/parameters';
import { Validated, ValidatedPatch } from '../input/validation.pipe';
import { changeOrder, noBody } from './change-order';
import { ChangesOrder, ShipmentIdParam } from './order-docs';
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
  @ChangesOrder('Ship a whole order in one parcel', 'confirmed', {
    problems: ['not_enough_unshipped', 'too_many_shipments', 'order_erased'],
  })
  shipOrder(@Body(Validated) shipment: ShipmentBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, shipment, (order) => order.ship(shipment));
  }

  @Post(':id/shipments')
  @ChangesOrder('Ship a parcel', 'confirmed or shipped', {
    status: 201,
    problems: ['item_not_found', 'not_enough_unshipped', 'too_many_shipments', 'order_erased'],
  })
  addShipment(
    @Body(Validated) shipment: PartialShipmentBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return changeOrder(this.commands, reply, shipment, (order) => order.addShipment(shipment));
  }

  @Patch(':id/shipments/:shipmentId')
  @ShipmentIdParam()
  @ChangesOrder('Correct a parcel; null clears a field', 'in any status', {
    problems: ['shipment_not_found', 'order_erased'],
  })
  changeShipment(
    @Param('shipmentId') rawId: string,
    @Body(ValidatedPatch) changes: CarriageBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const id = parseId('shipmentId', rawId);
    return changeOrder(this.commands, reply, changes, (order) => order.changeShipment(id, changes));
  }

  @Post(':id/shipments/:shipmentId/cancel')
  @ShipmentIdParam()
  @ChangesOrder(
    'Cancel a parcel, so that its items are unshipped again',
    'in any status, until the parcel is delivered',
    {
      problems: ['shipment_not_found'],
    },
  )
  cancelShipment(@Param('shipmentId') rawId: string, @Res() reply: FastifyReply): Promise<void> {
    const id = parseId('shipmentId', rawId);
    return changeOrder(this.commands, reply, noBody(reply), (order) => order.cancelShipment(id));
  }

  @Post(':id/checkpoints')
  @ChangesOrder('Add a scan, unless it is there already', 'in any status, once it has a parcel', {
    status: 201,
    problems: ['shipment_not_found', 'too_many_checkpoints', 'order_erased'],
  })
  addCheckpoint(@Body(Validated) scan: CheckpointBody, @Res() reply: FastifyReply): Promise<void> {
    return changeOrder(this.commands, reply, scan, (order) => order.addCheckpoint(scan));
  }

  @Put(':id/shipments/:shipmentId/checkpoints')
  @ShipmentIdParam()
  @ChangesOrder("Set a parcel's scans to the carrier's whole history", 'in any status', {
    problems: ['shipment_not_found', 'too_many_checkpoints', 'order_erased'],
  })
  setCheckpoints(
    @Param('shipmentId') rawId: string,
    @Body(Validated) body: CheckpointsBody,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const id = parseId('shipmentId', rawId);
    return changeOrder(this.commands, reply, body, (order) =>
      order.setCheckpoints(id, body.checkpoints),
    );
  }
}
