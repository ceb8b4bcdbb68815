import { Body, Controller, Delete, Param, Patch, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { OrderCommands } from '../../application/order-commands';
import { ParseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { NoBody, type OrderTarget, Target } from './command-parameters';
import { ChangesOrder, EntryIdParam } from './order-docs';
import type { OrderOutcome } from './outcomes';
import { CreditBody, TransactionBody, TransactionStatusBody } from './payment-bodies';

@ApiTags('Payments')
@Controller('orders')
export class PaymentCommandsController {
  constructor(private readonly commands: OrderCommands) {}

  @Post(':id/transactions')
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
  recordTransaction(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) transaction: TransactionBody,
  ): Promise<OrderOutcome> {
    return this.commands.changeTransactions(id, options, (order) =>
      order.recordTransaction(transaction),
    );
  }

  @Patch(':id/transactions/:transactionId')
  @EntryIdParam('transaction')
  @ChangesOrder("Correct a transaction's status", 'in any status, or deleted', {
    problems: [
      'transaction_not_found',
      'refund_exceeds_payment',
      'too_many_transactions',
      'too_many_credits',
    ],
  })
  correctTransaction(
    @Target() { id, options }: OrderTarget,
    @Param('transactionId', ParseId) transactionId: string,
    @Body(Validated) correction: TransactionStatusBody,
  ): Promise<OrderOutcome> {
    return this.commands.changeTransactions(id, options, (order) =>
      order.correctTransaction(transactionId, correction),
    );
  }

  @Post(':id/credits')
  @ChangesOrder('Credit what is no longer owed', 'not cancelled', {
    status: 201,
    problems: ['item_not_found', 'credit_exceeds_total', 'too_many_credits', 'order_erased'],
  })
  addCredit(
    @Target() { id, options }: OrderTarget,
    @Body(Validated) credit: CreditBody,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.addCredit(credit));
  }

  @Delete(':id/credits/:creditId')
  @EntryIdParam('credit')
  @ChangesOrder('Take a credit back', 'in any status', { problems: ['credit_not_found'] })
  removeCredit(
    @Target(NoBody) { id, options }: OrderTarget,
    @Param('creditId', ParseId) creditId: string,
  ): Promise<OrderOutcome> {
    return this.commands.change(id, options, (order) => order.removeCredit(creditId));
  }
}
