import type { Instant } from '../../values/instant';
import { needsShipping } from '../fulfilment/packing';
import { deliverWhole } from '../fulfilment/rules';
import { OrderRuleViolation } from '../order-errors';
import { allow } from '../order-state';
import { record } from '../payments/transaction-rules';
import { laterOf, type OldOrder } from './old-order';
import { parcelSteps } from './parcel-steps';
import type { Step } from './step';

/**
 * What happened to an old order after it was placed, in sequence. A time that is left out is taken
 * from an earlier step and never from the clock, or an old sale would count today.
 */
export function stepsOf(old: OldOrder, placedAt: Instant): Step[] {
  const payments = paymentSteps(old, placedAt);
  const steps = lifeSteps(old, placedAt).flatMap((step) => {
    const later = payments.findIndex((one) => one.at > step.at);
    return [...payments.splice(0, later < 0 ? payments.length : later), step];
  });
  return [...steps, ...payments];
}

function lifeSteps(old: OldOrder, placedAt: Instant): Step[] {
  const { shipments = [], deliveredAt, cancelledAt } = old;
  const confirmedAt = old.confirmedAt ?? (shipments[0] || deliveredAt ? placedAt : undefined);
  return [
    ...(confirmedAt ? [confirmation(confirmedAt), ...parcelSteps(old, confirmedAt)] : []),
    ...(deliveredAt ? [delivery(deliveredAt)] : []),
    ...(cancelledAt ? [cancellation(cancelledAt)] : []),
  ];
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

function cancellation(at: Instant): Step {
  const decide: Step['decide'] = (order) => {
    allow(order, 'cancel', 'pending', 'confirmed');
    return { type: 'OrderCancelled', data: { reason: null, occurredAt: at } };
  };
  return { at, field: 'cancelledAt', decide };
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
      decide: (order) => record(order, { ...transaction, occurredAt }),
    };
  });
}
