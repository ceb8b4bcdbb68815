import type { Item } from '../../domain/order/items/item';
import type { Order } from '../../domain/order/order';
import type { Html } from '../../http/pages/html';
import type { Problem } from '../../http/problem';
import type { Action } from './action';
import type { Meanwhile } from './meanwhile';
import type { SentForm } from './sent-form';

/** One action on one order, as a path names it. */
export interface Task {
  readonly action: Action;
  readonly orderId: string;
  /** Blank for an action on the whole order. */
  readonly entryId: string;
  readonly path: string;
}

/** The order that a form is about, as it is now. */
export interface Found {
  readonly order: Order;
  /** With those that it once had, where the history has been read. */
  readonly items: readonly Item[];
  readonly meanwhile?: Meanwhile;
}

export interface FormCase extends Found {
  /** The version and the id that the form is to carry. */
  readonly version: number;
  readonly id: string;
  /** Who the form is shown to. */
  readonly caller: string | null;
  readonly sent?: SentForm;
  /** Why what was sent is not saved, unless it is that the order has changed. */
  readonly problem?: Problem;
  /** Set if what was sent is in order, and waits to be confirmed. */
  readonly question?: Html;
  /** The form was saved before, with other values than those that were sent now. */
  readonly isSpent?: boolean;
  /** The id under which a spent form can be saved as a further change. */
  readonly furtherId?: string;
  /** The sender is back from signing in. Without `sent`, the form was not kept. */
  readonly isReopened?: boolean;
}
