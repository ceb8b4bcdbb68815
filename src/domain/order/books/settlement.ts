import { isDeepStrictEqual } from 'node:util';
import type { TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import type { OrderState } from '../order-state';
import { type Credit, CreditFigures } from '../payments/credit';
import { entriesOf, entriesOfChange } from './entries';
import { NewEntry } from './entry';

/**
 * What a change does to the credits and the books. Its event carries that, so that the rules can
 * change while stored events go on meaning what they did. It has only what changes.
 */
export const Settlement = z.object({
  changedCredits: z.array(CreditFigures.extend({ creditId: z.string() })).optional(),
  removedCredits: z.array(z.string()).optional(),
  entries: z.array(NewEntry).optional(),
});
export type Settlement = TypeOf<typeof Settlement>;

/** Absent where nothing changes, and in the events of releases up to 0.3. */
export const settlement = Settlement.optional();

/** `after` is what the event makes of the order with no settlement. `credits` are those that it is to have. */
export function settle(
  before: OrderState,
  after: OrderState,
  credits: readonly Credit[],
): Settlement | undefined {
  const settled = new Map(credits.map((credit) => [credit.id, credit]));
  const isChanged = (credit: Credit): boolean => !isDeepStrictEqual(credit, settled.get(credit.id));
  const parts = Object.entries({
    changedCredits: after.credits
      .filter(isChanged)
      .flatMap(({ id }) => settled.get(id) ?? [])
      .map(({ id, amount, items, discount, taxes }) => ({
        creditId: id,
        amount,
        items,
        discount,
        taxes,
      })),
    removedCredits: after.credits.map(({ id }) => id).filter((id) => !settled.has(id)),
    entries: [
      // Those of an order from an earlier release must stay what they are before this change.
      ...(before.entries.length > 0 ? [] : entriesOf(before)),
      ...entriesOfChange(before, { ...after, credits }),
    ],
  }).filter(([, list]) => list.length > 0);
  return parts.length > 0 ? Object.fromEntries(parts) : undefined;
}

export function withSettlement(
  order: OrderState,
  event: { occurredAt: string; data: { settlement?: Settlement; occurredAt?: string } },
): OrderState {
  if (!event.data.settlement) return order;
  const { changedCredits = [], removedCredits = [], entries = [] } = event.data.settlement;
  const changes = new Map(changedCredits.map(({ creditId, ...figures }) => [creditId, figures]));
  const at = event.data.occurredAt ?? event.occurredAt;
  return {
    ...order,
    credits: order.credits
      .filter(({ id }) => !removedCredits.includes(id))
      .map((credit) =>
        changes.has(credit.id) ? { ...credit, ...changes.get(credit.id) } : credit,
      ),
    entries: [
      ...order.entries,
      ...entries.map(({ kind, occurredAt = at, figures }) => ({ kind, occurredAt, figures })),
    ],
  };
}
