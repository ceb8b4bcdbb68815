import { Body, Controller, Param, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands } from '../../application/order-commands';
import { Access } from '../../http/route';
import { ParseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { type OrderTarget, Target } from './command-parameters';
import { answerWithOrder } from './order-answer';
import { OccurrenceBody } from './order-bodies';
import { ChangesOrder, EntryIdParam, OptionalBody } from './order-docs';
import type { OrderView } from './order-view';
import { ReturnBody } from './payment-bodies';

@ApiTags('Payments')
@Controller('orders')
export class ReturnCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post(':id/returns')
  @Access('write')
  @ChangesOrder('Record goods that the customer sends back', 'shipped or delivered', {
    status: 201,
    problems: ['item_not_found', 'not_enough_shipped', 'too_many_returns', 'order_erased'],
  })
  async addReturn(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) body: ReturnBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.addReturn(body));
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/returns/:returnId/receive')
  @Access('write')
  @EntryIdParam('return')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Receive a return that was requested', 'in any status', {
    problems: ['return_not_found'],
  })
  async receiveReturn(
    @Target() { id, options }: OrderTarget,
    @Param('returnId', ParseId) returnId: string,
    @Body(Validated) body: OccurrenceBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.receiveReturn(returnId, body),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/returns/:returnId/cancel')
  @Access('write')
  @EntryIdParam('return')
  @OptionalBody(OccurrenceBody)
  @ChangesOrder('Cancel a return', 'in any status', { problems: ['return_not_found'] })
  async cancelReturn(
    @Target() { id, options }: OrderTarget,
    @Param('returnId', ParseId) returnId: string,
    @Body(Validated) body: OccurrenceBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.cancelReturn(returnId, body),
    );
    return answerWithOrder(reply, outcome);
  }
}
