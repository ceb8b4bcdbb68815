import { ApiSchema } from '@nestjs/swagger';
import type { EditInput } from '../../domain/order/edits/rules';
import { MAX_ALL_CHARGES } from '../../domain/order/items/charges';
import { MAX_ITEMS } from '../../domain/order/items/item';
import type { Instant } from '../../domain/values/instant';
import { type Exactly, List, OPTIONAL, PastTimeField } from '../input/fields';
import { ChargeBody } from './charge-bodies';
import { ItemBody } from './order-bodies';
import { LineBody } from './shipment-bodies';

@ApiSchema({ name: 'Edit' })
export class EditBody implements Exactly<EditInput, EditBody> {
  @List(LineBody, MAX_ITEMS, 'Unshipped units to drop, with their taxes and discounts.', OPTIONAL)
  cancel!: LineBody[] | undefined;

  @List(
    ChargeBody,
    MAX_ALL_CHARGES,
    'The whole list, for the items that are left after `cancel`. If absent, it is not replaced.',
    OPTIONAL,
  )
  charges!: ChargeBody[] | undefined;

  @List(
    ItemBody,
    MAX_ITEMS,
    'New items. Each has only the charges that are sent with it.',
    OPTIONAL,
  )
  add!: ItemBody[] | undefined;

  @PastTimeField('When the order was edited. The books have the difference on that day.')
  occurredAt!: Instant | undefined;
}
