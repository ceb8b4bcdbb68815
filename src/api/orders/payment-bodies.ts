import { ApiSchema } from '@nestjs/swagger';
import { MAX_ITEMS } from '../../domain/order/items/item';
import { type CreditInput, MAX_CREDITED_TAXES } from '../../domain/order/payments/credit';
import {
  TRANSACTION_KINDS,
  TRANSACTION_STATUSES,
  type TransactionInput,
  type TransactionKind,
  type TransactionStatus,
} from '../../domain/order/payments/transaction';
import { NEW_RETURN_STATUSES } from '../../domain/order/returns/return';
import type { ReturnInput } from '../../domain/order/returns/rules';
import { oneOf } from '../../kernel';
import { parseUuid } from '../../domain/values/uuid';
import type { Instant } from '../../domain/values/instant';
import type { Decimal } from '../../domain/values/money';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import { type Exactly, Field, List, OPTIONAL, PastTimeField, TextField } from '../input/fields';
import { AmountField, QuantityField, RateField } from './number-fields';

function WordField(
  words: readonly string[],
  description: string,
  example: string,
  presence = {},
): PropertyDecorator {
  return Field(oneOf(words), { type: String, enum: [...words], description, example, ...presence });
}

@ApiSchema({ name: 'NewTransaction' })
export class TransactionBody implements Exactly<TransactionInput, TransactionBody> {
  @WordField(TRANSACTION_KINDS, 'A sale is a capture with no authorization.', 'capture')
  kind!: TransactionKind;

  @AmountField('27.00')
  amount!: Decimal;

  @WordField(TRANSACTION_STATUSES, '`succeeded`, if absent.', 'succeeded', OPTIONAL)
  status!: TransactionStatus | undefined;

  @TextField('Your own word, such as `card` or `gift_card`. It is not erased.', 'card', OPTIONAL)
  method!: Text | undefined;

  @TextField(
    "The provider's id. The same kind and reference again is the same transaction. It is not erased.",
    'pay_7Hq2',
    OPTIONAL,
  )
  reference!: Text | undefined;

  @TextField('For a capture or a void: the id or the reference of its authorization.', '', OPTIONAL)
  authorizationId!: Text | undefined;

  @PastTimeField('When the money moved.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'TransactionChange' })
export class TransactionStatusBody {
  @WordField(TRANSACTION_STATUSES, 'Any status can be corrected to any other.', 'succeeded')
  status!: TransactionStatus;
}

@ApiSchema({ name: 'NewItemQuantity' })
class CountedLineBody {
  @Field(parseUuid, { type: String, format: 'uuid', description: "An id from the order's items." })
  itemId!: string;

  @QuantityField()
  quantity!: Quantity;
}

@ApiSchema({ name: 'NewCreditedTax' })
class CreditedTaxBody {
  @RateField()
  rate!: string;

  @AmountField('0.84')
  amount!: Decimal;
}

@ApiSchema({ name: 'NewCredit' })
export class CreditBody implements Exactly<CreditInput, CreditBody> {
  @AmountField('4.50', {
    description:
      'With its taxes. It can be left out if there are `items`, and no tax on top of the prices: ' +
      'it is then their price, less their share of the discounts.',
    ...OPTIONAL,
  })
  amount!: Decimal | undefined;

  @List(CountedLineBody, MAX_ITEMS, 'The units that it is for. Each is credited once.', OPTIONAL)
  items!: CountedLineBody[] | undefined;

  @List(CreditedTaxBody, MAX_CREDITED_TAXES, 'How much of the amount is tax.', OPTIONAL)
  taxes!: CreditedTaxBody[] | undefined;

  @TextField('Why. It is erased with the personal data.', 'Arrived chipped', OPTIONAL)
  reason!: Text | undefined;

  @PastTimeField('When it was granted.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewReturn' })
export class ReturnBody implements Exactly<ReturnInput, ReturnBody> {
  @List(CountedLineBody, MAX_ITEMS, 'What comes back, of what has shipped.', { minItems: 1 })
  items!: CountedLineBody[];

  @WordField(NEW_RETURN_STATUSES, '`received`, if absent.', 'received', OPTIONAL)
  status!: ReturnInput['status'];

  @TextField('Why. It is erased with the personal data.', 'Arrived chipped', OPTIONAL)
  reason!: Text | undefined;

  @PastTimeField('When it was requested or received.')
  occurredAt!: Instant | undefined;
}
