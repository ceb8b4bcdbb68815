import { hasRole, type Role } from '../../application/access';
import type { Order } from '../../domain/order/order';
import { type Html, html } from '../../http/pages/html';
import { ORDERS } from '../paths';
import { type Action, hindranceTo, wordingOf } from './action';
import { CHARGES_ACTION } from './charges-action';
import { CREDIT_ACTIONS } from './credit-actions';
import { EDIT_ACTIONS } from './edit-actions';
import { ORDER_ACTIONS } from './order-actions';
import { PARCEL_ACTIONS } from './parcel-actions';
import { PAYMENT_ACTIONS } from './payment-actions';
import { REFUND_ACTION } from './refund-action';
import { RETURN_ACTIONS } from './return-actions';

/** By the name that each has in its path. */
export const ACTIONS = {
  ...ORDER_ACTIONS,
  ...EDIT_ACTIONS,
  ...PARCEL_ACTIONS,
  ...PAYMENT_ACTIONS,
  ...CREDIT_ACTIONS,
  ...RETURN_ACTIONS,
  charges: CHARGES_ACTION,
  refund: REFUND_ACTION,
};
export type ActionName = keyof typeof ACTIONS;

/** Links to those of the actions that are open to this person, on this order or one of its entries. */
export type Offer = (names: readonly ActionName[], entryId?: string) => Html | false;

export function mayAct(role: Role | null, { role: needed = 'write' }: Action): boolean {
  return hasRole(role, needed);
}

export function formPath(orderId: string, name: string, entryId = ''): string {
  return `${ORDERS}/${orderId}/${name}${entryId && `/${entryId}`}`;
}

export function offersOn(order: Order, role: Role | null): Offer {
  return (names, entryId = '') => {
    const links = names
      .filter((name) => mayAct(role, ACTIONS[name]) && !hindranceTo(ACTIONS[name], order, entryId))
      .map((name) => {
        const entry = ACTIONS[name].entry?.(order.state, entryId);
        return html`<a
          class="${ACTIONS[name].isGrave && 'grave'}"
          href="${formPath(order.id, name, entryId)}"
          >${wordingOf(ACTIONS[name], order.state).title}${entry && html`<span class="spoken">: ${entry}</span>`}</a
        >`;
      });
    return links.length > 0 && html`<span class="offers">${links}</span>`;
  };
}
