import { Body, Controller, Delete, Param, Patch, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderCommands } from '../../application/order-commands';
import { Access } from '../../http/route';
import { ParseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { NoBody, type OrderTarget, Target } from './command-parameters';
import { answerWithOrder } from './order-answer';
import { ChangesOrder, EntryIdParam } from './order-docs';
import type { OrderView } from './order-view';
import { CreditBody, TransactionBody, TransactionStatusBody } from './payment-bodies';

@ApiTags('Payments')
@Controller('orders')
export class PaymentCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post(':id/transactions')
  @Access('write')
  @ChangesOrder(
    'Record money that moved, unless it is there already',
    'in any status, or deleted',
    {
      status: 201,
      problems: [
        'transaction_mismatch',
        'refund_exceeds_payment',
        'too_many_transactions',
        'too_many_credits',
      ],
    },
  )
  async recordTransaction(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) transaction: TransactionBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.changeTransactions(id, options, (order) =>
      order.recordTransaction(transaction),
    );
    return answerWithOrder(reply, outcome);
  }

  @Patch(':id/transactions/:transactionId')
  @Access('write')
  @EntryIdParam('transaction')
  @ChangesOrder("Correct a transaction's status", 'in any status, or deleted', {
    problems: [
      'transaction_not_found',
      'refund_exceeds_payment',
      'too_many_transactions',
      'too_many_credits',
    ],
  })
  async correctTransaction(
    @Target() { id, options }: OrderTarget,
    @Param('transactionId', ParseId) transactionId: string,
    @Body(Validated) correction: TransactionStatusBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.changeTransactions(id, options, (order) =>
      order.correctTransaction(transactionId, correction),
    );
    return answerWithOrder(reply, outcome);
  }

  @Post(':id/credits')
  @Access('write')
  @ChangesOrder('Credit what is no longer owed', 'not cancelled', {
    status: 201,
    problems: ['item_not_found', 'credit_exceeds_total', 'too_many_credits', 'order_erased'],
  })
  async addCredit(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) credit: CreditBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) => order.addCredit(credit));
    return answerWithOrder(reply, outcome);
  }

  @Delete(':id/credits/:creditId')
  @Access('write')
  @EntryIdParam('credit')
  @ChangesOrder('Take a credit back', 'in any status', { problems: ['credit_not_found'] })
  async removeCredit(
    @Target(NoBody) { id, options }: OrderTarget,
    @Param('creditId', ParseId) creditId: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView> {
    const outcome = await this.commands.change(id, options, (order) =>
      order.removeCredit(creditId),
    );
    return answerWithOrder(reply, outcome);
  }
}
