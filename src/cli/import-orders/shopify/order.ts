import type { OldOrder } from '../../../domain/order/importing/old-order';
import type { Instant } from '../../../domain/values/instant';
import { parseText } from '../../../domain/values/text';
import type { Place } from '../file-order';
import { chargesOf, type LineItem, lineItemOf, sumOf } from './bill';
import { addressOf, contactOf } from './customer';
import { paymentOf } from './payment';
import { parseTime, type Row } from './row';

export type Rows = readonly [Row, ...Row[]];

/** The file names no carrier. */
const CARRIER = parseText('Unknown');

/** Whether the row has the order's own cells. Its other rows have only their item's. */
export function isHead(row: Row): boolean {
  return row.cell('Total') !== '' || row.cell('Currency') !== '';
}

export function toOldOrder(head: Row, rows: Rows): OldOrder {
  const sum = sumOf(head);
  const createdAt = head.required('Created at', parseTime);
  const lines = rows.flatMap((row) => lineItemOf(row, sum.currency) ?? []);
  if (lines.length === 0) throw head.refusal('Lineitem quantity', 'is 0 in all rows of this order');
  const requiresShipping = lines.some(({ item }) => item.requiresShipping);
  return {
    reference: head.required('Name', parseText),
    ...contactOf(head),
    currency: sum.currency,
    requiresShipping,
    items: lines.map(({ item }) => item),
    charges: chargesOf(head, lines, sum),
    shippingAddress: addressOf(head, 'Shipping'),
    billingAddress: addressOf(head, 'Billing'),
    createdAt,
    // Shopify counts every order as a sale from when it is placed, paid or not.
    confirmedAt: createdAt,
    ...fulfilmentOf(head, lines, createdAt),
    ...paymentOf(head, sum, createdAt),
    cancelledAt: head.time('Cancelled at'),
  };
}

/** The cells are checked as they are read, so the order's own rules have little left to refuse. */
export function placeOf(field: string, { line }: Row): Place {
  if (field === 'reference') return { line, column: 'Name' };
  return { line, column: field.startsWith('transactions') ? 'Refunded Amount' : 'Total' };
}

function fulfilmentOf(
  head: Row,
  lines: readonly LineItem[],
  createdAt: Instant,
): Pick<OldOrder, 'shipments' | 'deliveredAt'> {
  const isFulfilled = head.cell('Fulfillment Status').toLowerCase() === 'fulfilled';
  const at = head.time('Fulfilled at') ?? createdAt;
  const goodsThat = (holds: (status: string) => boolean): { index: number }[] =>
    lines.flatMap(({ item, row }, index) =>
      item.requiresShipping && holds(row.cell('Lineitem fulfillment status').toLowerCase())
        ? { index }
        : [],
    );
  // A fulfilled order's other lines were refunded or removed before they shipped.
  let items = goodsThat(
    (status) => status === 'fulfilled' || (isFulfilled && status === 'partial'),
  );
  if (isFulfilled && items.length === 0) items = goodsThat(() => true);
  return {
    shipments: items[0] ? [{ carrier: CARRIER, occurredAt: at, items }] : [],
    deliveredAt: isFulfilled ? at : undefined,
  };
}
