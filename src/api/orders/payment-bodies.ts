import { ApiSchema } from '@nestjs/swagger';
import { MAX_ITEMS } from '../../domain/order/items/item';
import {
  type CreditedTaxInput,
  type CreditInput,
  MAX_CREDITED_TAXES,
} from '../../domain/order/payments/credit';
import {
  TRANSACTION_KINDS,
  TRANSACTION_STATUSES,
  type TransactionInput,
  type TransactionKind,
  type TransactionStatus,
} from '../../domain/order/payments/transaction';
import { NEW_RETURN_STATUSES } from '../../domain/order/returns/return';
import type { ReturnInput } from '../../domain/order/returns/rules';
import { parseUuid } from '../../domain/values/uuid';
import type { Instant } from '../../domain/values/instant';
import type { Decimal } from '../../domain/values/money';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import {
  BooleanField,
  type Exactly,
  Field,
  List,
  OPTIONAL,
  PastTimeField,
  TextField,
  WordField,
} from '../input/fields';
import { AmountField, QuantityField, RateField } from './number-fields';

/** What is said of any transaction, beside its kind and its amount. */
export class TransactionFields {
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

  @PastTimeField("The provider's time of this notice, by which notices are put in sequence.")
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewTransaction' })
export class TransactionBody
  extends TransactionFields
  implements Exactly<TransactionInput, TransactionBody>
{
  @WordField(TRANSACTION_KINDS, 'A sale is a capture with no authorization.', 'capture')
  kind!: TransactionKind;

  @AmountField('27.00')
  amount!: Decimal;

  @TextField(
    'For a capture or a void: the id or the reference of its authorization, which may arrive later.',
    '',
    OPTIONAL,
  )
  authorizationId!: Text | undefined;
}

@ApiSchema({ name: 'TransactionChange' })
export class TransactionStatusBody {
  @WordField(TRANSACTION_STATUSES, 'Any status can be corrected to any other.', 'succeeded')
  status!: TransactionStatus;

  @PastTimeField('When it took this status.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewItemQuantity' })
export class CountedLineBody {
  @Field(parseUuid, { type: String, format: 'uuid', description: "An id from the order's items." })
  itemId!: string;

  @QuantityField()
  quantity!: Quantity;
}

@ApiSchema({ name: 'NewCreditedTax' })
class CreditedTaxBody implements Exactly<CreditedTaxInput, CreditedTaxBody> {
  @RateField({ description: "A percentage. Without it, any of the order's.", ...OPTIONAL })
  rate!: string | undefined;

  @TextField("Where it was due. Without it, any of the order's.", '', OPTIONAL)
  jurisdiction!: Text | undefined;

  @AmountField('0.84')
  amount!: Decimal;
}

/** What is said of any credit, beside its items. */
export class CreditFields {
  @AmountField('4.50', {
    description: 'With its taxes. If absent, the value of the `items` and the `shipping`.',
    ...OPTIONAL,
  })
  amount!: Decimal | undefined;

  @BooleanField('True if it is for the shipping, which is credited once.', false)
  shipping!: boolean | undefined;

  @List(
    CreditedTaxBody,
    MAX_CREDITED_TAXES,
    "How much of the amount is tax. If absent, its share of the order's. Empty for none.",
    OPTIONAL,
  )
  taxes!: CreditedTaxBody[] | undefined;

  @TextField('Why. It is erased with the personal data.', 'Arrived chipped', OPTIONAL)
  reason!: Text | undefined;

  @PastTimeField('When it was granted.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewCredit' })
export class CreditBody extends CreditFields implements Exactly<CreditInput, CreditBody> {
  @List(CountedLineBody, MAX_ITEMS, 'The units that it is for. Each is credited once.', OPTIONAL)
  items!: CountedLineBody[] | undefined;
}

/** What is said of any return, beside its items. */
export class ReturnFields {
  @WordField(NEW_RETURN_STATUSES, '`received`, if absent.', 'received', OPTIONAL)
  status!: ReturnInput['status'];

  @TextField('Why. It is erased with the personal data.', 'Arrived chipped', OPTIONAL)
  reason!: Text | undefined;

  @PastTimeField('When it was requested or received.')
  occurredAt!: Instant | undefined;
}

@ApiSchema({ name: 'NewReturn' })
export class ReturnBody extends ReturnFields implements Exactly<ReturnInput, ReturnBody> {
  @List(CountedLineBody, MAX_ITEMS, 'What comes back, of what has shipped.', { minItems: 1 })
  items!: CountedLineBody[];
}
