import { InvalidValue } from 'ordertrail/kernel';
import { inEach } from '../../values/fields';
import type { Instant } from '../../values/instant';
import type { Quantity } from '../../values/quantity';
import { edit } from '../edits/rules';
import { needsShipping } from '../fulfilment/packing';
import { deliverWhole } from '../fulfilment/rules';
import type { Line } from '../fulfilment/shipment';
import { OrderRuleViolation } from '../order-errors';
import { add as addCredit } from '../payments/credit-rules';
import { record } from '../payments/transaction-rules';
import { add as addReturn } from '../returns/rules';
import type { ItemIds } from './item-ids';
import { laterOf, type OldOrder } from './old-order';
import { parcelSteps } from './parcel-steps';
import { inOrderOfTime, type Step } from './step';

/**
 * What happened to an old order after it was placed, in sequence. A time that is left out is taken
 * from an earlier step and never from the clock, or an old sale would count today.
 */
export function stepsOf(old: OldOrder, placedAt: Instant, ids: ItemIds): Step[] {
  const { shipments = [], items = [], deliveredAt, cancelledAt } = old;
  const isSold = shipments[0] ?? deliveredAt ?? items.some(({ cancelled }) => cancelled);
  const confirmedAt = old.confirmedAt ?? (isSold ? placedAt : undefined);
  const fulfilment = [
    ...(confirmedAt ? parcelSteps(old, confirmedAt, ids) : []),
    ...(deliveredAt ? [delivery(deliveredAt)] : []),
  ];
  const payments = paymentSteps(old, placedAt);
  const refund = payments[old.transactions?.findIndex(({ kind }) => kind === 'refund') ?? -1];
  const afterwards = laterOf(fulfilment.at(-1)?.at ?? confirmedAt ?? placedAt, refund?.at);
  const credits = creditSteps(old, refund?.at ?? afterwards, ids);
  const life = [
    ...(confirmedAt ? [confirmation(confirmedAt), ...itemCancellation(old, confirmedAt, ids)] : []),
    ...interleaved([...fulfilment, ...returnSteps(old, afterwards, ids)], credits),
    ...(cancelledAt ? [cancellation(cancelledAt)] : []),
  ];
  return interleaved(life, payments);
}

/** Both lists keep their own sequence. Each of the `others` goes before the first step that is later. */
function interleaved(steps: readonly Step[], others: readonly Step[]): Step[] {
  const left = [...others];
  const merged = steps.flatMap((step) => {
    const later = left.findIndex(
      ({ at, isRefund }) => at > step.at || (at === step.at && isRefund),
    );
    return [...left.splice(0, later < 0 ? left.length : later), step];
  });
  return [...merged, ...left];
}

/** Unlike a live order, an old one may lack its address. */
function confirmation(at: Instant): Step {
  const decide: Step['decide'] = ({ items }) => {
    if (items[0]) return { type: 'OrderConfirmed', data: { occurredAt: at } };
    throw new OrderRuleViolation('order_incomplete', 'An order that was confirmed needs an item.');
  };
  return { at, field: 'items', decide };
}

function delivery(at: Instant): Step {
  const decide: Step['decide'] = (order) => {
    if (order.shipments[0] || !needsShipping(order)) return deliverWhole(order, { occurredAt: at });
    const reason =
      'Cannot deliver an order that has no parcel. List one in shipments, if only as ' +
      '{"carrier": "Unknown"}, or set requiresShipping to false.';
    throw new OrderRuleViolation('invalid_status', reason);
  };
  return { at, field: 'deliveredAt', decide };
}

/** All in one edit. An order that has nothing left needs only its own cancellation. */
function itemCancellation(
  { items = [], cancelledAt }: OldOrder,
  at: Instant,
  ids: ItemIds,
): Step[] {
  const cancel = inEach('items', [...items.entries()], ([index, { cancelled = 0, quantity }]) => {
    if (cancelled > quantity) throw new InvalidValue('must be at most the quantity', 'cancelled');
    return { itemId: ids.at(index), quantity: cancelled as Quantity };
  }).filter(({ quantity }) => quantity > 0);
  const isWhole = items.every(({ cancelled, quantity }) => cancelled === quantity);
  if (!cancel[0] || (isWhole && cancelledAt)) return [];
  return [{ at, field: 'items', decide: (order) => edit(order, { cancel, occurredAt: at }) }];
}

function returnSteps({ returns = [] }: OldOrder, usualTime: Instant, ids: ItemIds): Step[] {
  return returns.map(({ items, occurredAt = usualTime, ...rest }, index) => ({
    at: occurredAt,
    field: `returns[${index}]`,
    decide: (order) =>
      addReturn(order, { ...rest, items: ids.inLines(items, order, lineOf), occurredAt }),
  }));
}

/** A cancelled order takes no credit, so one with a later time counts at the cancellation. */
function creditSteps(
  { credits = [], cancelledAt }: OldOrder,
  usual: Instant,
  ids: ItemIds,
): Step[] {
  const steps = credits.map(({ items = [], occurredAt = usual, ...rest }, index): Step => {
    const at = cancelledAt && cancelledAt < occurredAt ? cancelledAt : occurredAt;
    const decide: Step['decide'] = (order) =>
      addCredit(order, { ...rest, items: ids.inLines(items, order, lineOf), occurredAt: at });
    return { at, field: `credits[${index}]`, decide };
  });
  return inOrderOfTime(steps);
}

function lineOf(itemId: string, quantity: Quantity): Line {
  return { itemId, quantity };
}

/** Unlike a live order, an old one may have been cancelled after it had shipped. */
function cancellation(at: Instant): Step {
  const data = { reason: null, occurredAt: at };
  return { at, field: 'cancelledAt', decide: () => ({ type: 'OrderCancelled', data }) };
}

/** A refund or a void without a time is taken to follow from the cancellation, if there is one. */
function paymentSteps({ transactions = [], cancelledAt }: OldOrder, at: Instant): Step[] {
  return transactions.map((transaction, index) => {
    const { kind } = transaction;
    const isUndoing = kind === 'refund' || kind === 'void';
    const occurredAt = transaction.occurredAt ?? (isUndoing ? laterOf(at, cancelledAt) : at);
    at = occurredAt;
    return {
      at,
      field: `transactions[${index}]`,
      isRefund: kind === 'refund',
      decide: (order) => record(order, { ...transaction, occurredAt }),
    };
  });
}
