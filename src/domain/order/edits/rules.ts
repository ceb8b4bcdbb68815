import { InvalidValue } from 'ordertrail/kernel';
import { inEach } from '../../values/fields';
import { type Occurrence, occurrenceOf } from '../../values/instant';
import { followParcels, reopenDelivery } from '../fulfilment/following';
import { checkEachItemOnce, needsShipping, type WantedLine } from '../fulfilment/packing';
import { withCancellation, withNewCharges } from '../items/bill-changes';
import { type ChargeInput, checkChargeCount } from '../items/charges';
import { MAX_ITEMS } from '../items/item';
import { checkTotal } from '../items/pricing';
import { cancellationOf, type ItemInput, newChargesOf, newItemOf } from '../items/rules';
import { checkRoom, OrderRuleViolation } from '../order-errors';
import { allow, listedItems, type OrderState } from '../order-state';
import { sharesAfterAdding } from '../shares/keeping';
import { type AddedItem, type EditEvent, itemsAndChargesOf, withAdded } from './events';

export interface EditInput extends Occurrence {
  readonly cancel?: readonly WantedLine[];
  readonly charges?: readonly ChargeInput[];
  readonly add?: readonly ItemInput[];
}

/** `returnId` is for an exchange. */
export function edit(before: OrderState, input: EditInput, returnId?: string): EditEvent | null {
  const { cancel = [], add = [] } = input;
  if (!cancel[0] && !input.charges && !add[0])
    throw new InvalidValue('must cancel an item, set the charges or add an item', 'body');
  checkEachItemOnce(cancel, 'cancel');
  const added = addedItemsOf(before, add);
  allow(before, 'edit the order', 'confirmed', 'shipped', 'delivered');

  let order = before;
  const cancellation = cancel[0] && cancellationOf(order, cancel, added.length);
  if (cancellation) order = withCancellation(order, cancellation);
  const replaced = input.charges && newChargesOf(order, input.charges);
  if (replaced) order = withNewCharges(order, replaced.charges, replaced.shares);
  const afterAdding = added[0] && sharesAfterAdding(order, ...itemsAndChargesOf(added));
  if (afterAdding) {
    order = withAdded(order, added, afterAdding);
    checkAddition(before, order);
  }
  if (order === before) return null;

  const { lines = [], changedCharges, shares: beforeCancelling } = cancellation ?? {};
  const isReopened = before.status === 'delivered' && added.length > 0;
  const data = {
    cancelled: lines,
    ...(changedCharges && { changedCharges }),
    ...(replaced && { charges: replaced.charges }),
    added,
    shares: {
      ...(beforeCancelling && { beforeCancelling }),
      ...(replaced?.shares && { ofNewCharges: replaced.shares }),
      ...(afterAdding && { afterAdding }),
    },
    ...(returnId && { returnId }),
    ...occurrenceOf(input),
    outcome: isReopened ? reopenDelivery(order, added.length) : followParcels(order),
  };
  return { type: 'OrderEdited', data };
}

function addedItemsOf(order: OrderState, input: readonly ItemInput[]): AddedItem[] {
  // Stored shares name an item by its position, and still name items that have been cancelled.
  let position = listedItems(order).reduce((last, item) => Math.max(last, item.position), 0);
  for (const shares of order.shares?.charges ?? [])
    for (const [bearer] of shares) position = Math.max(position, bearer);
  return inEach('add', input, (item) => ({ ...newItemOf(item, order), position: ++position }));
}

function checkAddition(before: OrderState, after: OrderState): void {
  if (before.erasedAt)
    throw new OrderRuleViolation('order_erased', 'The order is erased, and takes no further item.');
  checkRoom('too_many_items', after.items.length, MAX_ITEMS, 'items');
  checkChargeCount(after.charges.length);
  checkTotal('add', after);
  // A delivered order takes an address only once the edit has reopened it.
  const lacksAddress = needsShipping(after) && !needsShipping(before) && !after.shippingAddress;
  if (lacksAddress && before.status === 'confirmed') {
    const reason = 'Set a shipping address before adding an item that needs shipping.';
    throw new OrderRuleViolation('order_incomplete', reason);
  }
}
