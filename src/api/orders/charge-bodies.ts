import { ApiSchema } from '@nestjs/swagger';
import {
  type ChargeInput,
  type ItemChargeInput,
  MAX_ALL_CHARGES,
  MAX_CHARGES,
} from '../../domain/order/items/charges';
import { type Charge, CHARGE_KINDS } from '../../domain/order/items/pricing';
import type { Instant } from '../../domain/values/instant';
import type { Decimal } from '../../domain/values/money';
import type { Text } from '../../domain/values/text';
import { parseUuid } from '../../domain/values/uuid';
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
import { AmountField, RateField } from './number-fields';

class ChargeFields {
  @AmountField('10.00')
  amount!: Decimal;

  @TextField('What it is for.', 'Standard post', OPTIONAL)
  label!: Text | undefined;

  @BooleanField('True if it is in the prices already, and so is only shown.', false)
  included!: boolean | undefined;

  @RateField({ description: 'Of a tax: its percentage, such as "5.5".', example: '', ...OPTIONAL })
  rate!: string | undefined;

  @AmountField('', { description: 'Of a tax: the amount that it was charged on.', ...OPTIONAL })
  base!: Decimal | undefined;

  @TextField('Of a tax: where it is due, such as `DE`. It is not erased.', '', OPTIONAL)
  jurisdiction!: Text | undefined;
}

@ApiSchema({ name: 'NewItemCharge' })
export class ItemChargeBody
  extends ChargeFields
  implements Exactly<ItemChargeInput, ItemChargeBody>
{
  @WordField(['tax', 'discount'], 'For all units of the item together.', 'discount')
  kind!: Charge['kind'];
}

@ApiSchema({ name: 'NewCharge' })
export class ChargeBody extends ChargeFields implements Exactly<ChargeInput, ChargeBody> {
  @WordField(
    CHARGE_KINDS,
    'A discount is taken off the total, and the others are added.',
    'shipping',
  )
  kind!: Charge['kind'];

  @Field(parseUuid, {
    type: String,
    description: "Of a tax or a discount that is on one item: an id from the order's items.",
    example: '',
    ...OPTIONAL,
  })
  itemId!: string | undefined;

  @WordField(
    ['shipping'],
    'Of a tax or a discount that is on the shipping alone.',
    'shipping',
    OPTIONAL,
  )
  appliesTo!: Charge['appliesTo'];
}

@ApiSchema({ name: 'NewCharges' })
export class ChargesBody {
  @List(
    ChargeBody,
    MAX_ALL_CHARGES,
    `The whole list, with the items' own charges. At most ${MAX_CHARGES} have no \`itemId\`.`,
  )
  charges!: ChargeBody[];

  @PastTimeField("When they changed. A confirmed order's books have the difference on that day.")
  occurredAt!: Instant | undefined;
}
