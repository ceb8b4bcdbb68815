import { OrderRuleViolation } from '../order-errors';

/**
 * Some shares as one list of numbers, three for each: whose it is, its amount and its base. An order
 * can have 400,000 shares, and an array for each of them takes longer than all the arithmetic.
 */
export type PackedShares = readonly number[];

/** A share takes at least 8 bytes as JSON, so more than these fit in no change of 1 MiB. */
const MAX_STORED_SHARES = 2 ** 17;

export function forEachShare(
  shares: PackedShares,
  visit: (owner: number, amount: number, base: number) => void,
): void {
  for (let n = 0; n < shares.length; n += 3) visit(shares[n]!, shares[n + 1]!, shares[n + 2]!);
}

/** The save would refuse these too, but only after it had copied and measured megabytes of them. */
export function checkRoomToStore(byCharge: readonly PackedShares[]): void {
  const count = byCharge.reduce((sum, { length }) => sum + length / 3, 0);
  if (count <= MAX_STORED_SHARES) return;
  throw new OrderRuleViolation(
    'order_too_large',
    `The order would have to store ${count} shares of its taxes and discounts, which is more than it has room for.`,
  );
}
