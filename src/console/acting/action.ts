import { isDeepStrictEqual } from 'node:util';
import { impersonalData, NotFound, RuleViolation } from 'ordertrail/kernel';
import type { Role } from '../../application/access';
import type { TimeZone } from '../../application/time-zone';
import { Order } from '../../domain/order/order';
import type { OrderEvent } from '../../domain/order/order-events';
import type { OrderState } from '../../domain/order/order-state';
import { PERSONAL } from '../../domain/order/personal-data';
import type { DtoClass } from '../../api/input/fields';
import { Validated, ValidatedPatch } from '../../api/input/validation.pipe';
import { NoBody } from '../../api/orders/command-parameters';
import type { Html } from '../../http/pages/html';
import type { Part } from './fields';

/** The parts of an order, as its page has them from the top down. */
export const CARD_NAMES = [
  'details',
  'items',
  'payment',
  'parcels',
  'returns',
  'addresses',
] as const;
export type CardName = (typeof CARD_NAMES)[number];

/** Something that staff can do to an order: a form, and the command that it calls. */
export interface Action<Body extends object = object> {
  /** Of its link, and of its page. */
  readonly title: string;
  readonly button: string;
  readonly advice?: string;
  /** Other words, for an order on which the action does something else than usual. */
  wording?(order: OrderState): Partial<Wording> | false;
  /** It takes something away, and so is shown in red. */
  readonly isGrave?: boolean;
  /** `write`, if absent. */
  readonly role?: Role;
  /** The part of the order that is shown beside the form. */
  readonly card: CardName;
  /** For an action on one parcel, return, credit or transaction: names it, if the order has it. */
  entry?(order: OrderState, entryId: string): string | undefined;
  fields?(order: OrderState, entryId: string, zone: TimeZone): readonly Part[];
  /** The API's own class, which checks the fields. */
  readonly body?: DtoClass<Body>;
  /** A field that is left blank is cleared. */
  readonly isPatch?: boolean;
  /** A body that the order takes if it takes any, in one command; or, in words, why there is none. */
  sample?(order: OrderState): object | string;
  run(order: Order, body: Body, entryId: string): void;
  /** For what cannot be undone: what is about to happen. Nothing does until that is confirmed. */
  warning?(after: OrderState, before: OrderState): Html;
  /** A question to ask first, if what was typed would do something that the sender may not expect. */
  doubt?(after: OrderState, before: OrderState, body: Body): Html | undefined;
}

type Wording = Pick<Action, 'title' | 'button' | 'advice'>;

export function wordingOf(action: Action, order: OrderState): Wording {
  const { title, button, advice } = action;
  return { title, button, advice, ...action.wording?.(order) };
}

/** Ties `run` to the class of the body. */
export function action<Body extends object>(definition: Action<Body>): Action {
  return definition;
}

export function parseBody({ body = NoBody, isPatch }: Action, input: object): object {
  const pipe = isPatch ? new ValidatedPatch() : new Validated();
  return pipe.transform(input, { type: 'body', metatype: body });
}

/** What the order would be afterwards. It is tried on a copy, which is never saved. */
export function tryOut(action: Action, order: Order, body: object, entryId: string): OrderState {
  const copy = Order.fromMemento(order.memento);
  action.run(copy, body, entryId);
  return copy.state;
}

/**
 * An order that checks a command's rules, and then leaves it at that. A page asks about a thousand
 * commands, and what each would do to the credits and the books takes far longer than its rules.
 */
class Trial extends Order {
  protected override raise(event: OrderEvent | null): void {
    // The one rule that goes by the event: an erased order takes nothing personal.
    if (!event || !this.state.erasedAt) return;
    if (!isDeepStrictEqual(event.data, impersonalData(PERSONAL, event))) super.raise(event);
  }
}

/** Why the order does not allow the action, if so. The order is asked, so no rule is repeated here. */
export function hindranceTo(action: Action, order: Order, entryId: string): string | undefined {
  const sample = action.sample?.(order.state) ?? {};
  if (typeof sample === 'string') return sample;
  try {
    action.run(new Trial(order.memento), parseBody(action, sample), entryId);
    return undefined;
  } catch (error) {
    if (error instanceof RuleViolation || error instanceof NotFound) return error.message;
    throw error;
  }
}
