import { inField } from 'ordertrail/kernel';
import type { Instant } from '../../values/instant';
import { OrderRuleViolation } from '../order-errors';
import type { OrderEvent } from '../order-events';
import type { OrderState } from '../order-state';

/** One thing that happened to an old order. The rule that decides it is the live command's. */
export interface Step {
  readonly at: Instant;
  /** The part of the old order that tells of it. */
  readonly field: string;
  /** A refund comes after other steps of the same time, as one of them may be its reason. */
  readonly isRefund?: boolean;
  readonly decide: (order: OrderState) => OrderEvent | null;
}

/** An old order is many commands in one, so a broken rule has to say which. */
export class RefusedStep extends OrderRuleViolation {
  constructor(
    { code, message }: Pick<OrderRuleViolation, 'code' | 'message'>,
    readonly field: string,
  ) {
    super(code, message);
  }
}

/** As `inField`, for broken rules too. */
export function inStep<Value>(field: string, decide: () => Value): Value {
  try {
    return inField(field, decide);
  } catch (error) {
    if (!(error instanceof OrderRuleViolation)) throw error;
    throw new RefusedStep(error, error instanceof RefusedStep ? `${field}.${error.field}` : field);
  }
}

export function inOrderOfTime<Dated extends { readonly at: Instant }>(all: Dated[]): Dated[] {
  return all.sort((a, b) => Number(a.at > b.at) - Number(a.at < b.at));
}
