import { Body, Controller, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { OrderCommands } from '../../application/order-commands';
import { ParseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { type OrderTarget, Target } from './command-parameters';
import { OccurrenceBody } from './order-bodies';
import { ChangesOrder, EntryIdParam, OptionalBody } from './order-docs';
import type { OrderOutcome } from './outcomes';
import { ReturnBody } from './payment-bodies';

@ApiTags('Payments')
@Controller('orders')
export class ReturnCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post(':id/returns')
  @ChangesOrder('Record goods that the customer sends back', 'shipped or delivered', {
    status: 201,
    problems: ['item_not_found', 'not_enough_shipped', 'too_many_returns', 'order_erased'],
  })
  addReturn(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ReturnBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.addReturn(body));
  }

  @Post(':id/returns/:returnId/receive')
  @EntryIdParam('return')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Receive a return that was requested', 'in any status', {
    problems: ['return_not_found'],
  })
  receiveReturn(
    @Target() { id, options }: OrderTarget,
    @Param('returnId', ParseId) returnId: string,
    @Body(Validated) body: OccurrenceBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.receiveReturn(returnId, body));
  }

  @Post(':id/returns/:returnId/cancel')
  @EntryIdParam('return')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Cancel a return', 'in any status', { problems: ['return_not_found'] })
  cancelReturn(
    @Target() { id, options }: OrderTarget,
    @Param('returnId', ParseId) returnId: string,
    @Body(Validated) body: OccurrenceBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.cancelReturn(returnId, body));
  }
}
