import { requireString } from 'ordertrail/kernel';
import { CountryCodes } from 'validator/lib/isISO31661Alpha2';
import { isDeliveredInPart, unshipped } from '../../domain/order/fulfilment/packing';
import type { OrderState } from '../../domain/order/order-state';
import { paymentOf } from '../../domain/order/payments/payment';
import type { Address } from '../../domain/values/address';
import { Field as BodyField } from '../../api/input/fields';
import {
  AddressBody,
  CancellationBody,
  DetailsBody,
  ItemCancellationBody,
  OccurrenceBody,
} from '../../api/orders/order-bodies';
import { type Html, html } from '../../http/pages/html';
import { unshippedWords } from '../item-names';
import { countryName, money, statusChangeWords, text } from '../words';
import { action } from './action';
import { type Choice, type Field, nameOf, reason, when } from './fields';

const COUNTRIES = [...CountryCodes, 'XK']
  .map((code): Choice => [code, countryName(code)])
  .sort(([, a], [, b]) => a.localeCompare(b, 'en'));

const ANY_ADDRESS = { line1: '-', city: '-', country: 'IE' };

function addressFields(address: Address | null): Field[] {
  const field = (name: keyof Address, label: string, more?: Partial<Field>): Field => ({
    name,
    label,
    stored: address?.[name] ?? null,
    ...more,
  });
  const fields = [
    field('name', 'Name'),
    field('company', 'Company'),
    field('line1', 'Street and number', { isRequired: true }),
    field('line2', 'Flat, floor or building'),
    field('city', 'City', { isRequired: true }),
    field('region', 'Region'),
    field('postcode', 'Postcode'),
    field('country', 'Country', { isRequired: true, choices: COUNTRIES }),
    field('phone', 'Phone number', { type: 'tel' }),
  ];
  const whole = fields.map(({ name }) => name);
  return fields.map((one) => ({ ...one, whole }));
}

/** The API has the item in its path. */
class ChosenItemBody extends ItemCancellationBody {
  @BodyField(requireString, { type: String })
  itemId!: string;
}

function refundDue(after: OrderState): Html {
  const { balance } = paymentOf(after);
  return html`${
    balance < 0n &&
    html`<p>
      The shop will owe the customer ${money(-balance, after.currency)}. That is not refunded from
      here.
    </p>`
  }`;
}

export const ORDER_ACTIONS = {
  contact: action({
    title: 'Change the contact details',
    button: 'Save the details',
    card: 'details',
    fields: ({ email, phone, note }) => [
      { name: 'email', label: 'E-mail address', type: 'email', stored: email },
      { name: 'phone', label: 'Phone number', type: 'tel', stored: phone },
      { name: 'note', label: 'Note', type: 'lines', stored: note },
    ],
    body: DetailsBody,
    isPatch: true,
    sample: () => ({ note: '-' }),
    run: (order, details) => order.changeDetails(details),
  }),

  'shipping-address': action({
    title: 'Change the shipping address',
    button: 'Save the address',
    advice: 'A parcel that has left is not redirected: tell its carrier.',
    card: 'addresses',
    fields: ({ shippingAddress }) => addressFields(shippingAddress),
    body: AddressBody,
    sample: () => ANY_ADDRESS,
    run: (order, address) => order.shipTo(address),
  }),

  'billing-address': action({
    title: 'Change the billing address',
    button: 'Save the address',
    card: 'addresses',
    fields: ({ billingAddress }) => addressFields(billingAddress),
    body: AddressBody,
    sample: () => ANY_ADDRESS,
    run: (order, address) => order.billTo(address),
  }),

  confirm: action({
    title: 'Confirm the order',
    button: 'Yes, confirm the order',
    card: 'items',
    run: (order) => order.confirm(),
    warning: ({ total, currency }) =>
      html`<p>
        The order will count as a sale of ${money(total, currency)}. Afterwards its items change
        only by an edit.
      </p>`,
  }),

  'cancel-item': action({
    title: 'Cancel an item',
    button: 'Yes, cancel the item',
    isGrave: true,
    card: 'items',
    fields(order) {
      const left = unshipped(order, order.items);
      const choices = order.items
        .filter(({ id }) => left.has(id))
        .map((item): Choice => [
          item.id,
          `${nameOf(item, order.items)}, ${left.get(item.id)} unshipped`,
        ]);
      return [
        { name: 'itemId', label: 'Item', isRequired: true, choices },
        {
          name: 'quantity',
          label: 'Quantity',
          type: 'quantity',
          hint: 'Leave it blank for all that are unshipped.',
        },
        when('Time of the cancellation'),
      ];
    },
    body: ChosenItemBody,
    sample(order) {
      const [itemId] = unshipped(order, order.items).keys();
      return itemId ? { itemId, quantity: 1 } : 'No item is unshipped.';
    },
    run: (order, body) => order.cancelItem(body.itemId, body.quantity, body),
    warning(after, before) {
      const left = new Map(after.items.map(({ id, quantity }) => [id, quantity]));
      const item = before.items.find(({ id, quantity }) => left.get(id) !== quantity)!;
      const count = item.quantity - (left.get(item.id) ?? 0);
      return html`<p>
          ${String(count)} × ${text(nameOf(item, before.items))} will be cancelled. The total goes
          from ${money(before.total, before.currency)} to ${money(after.total, after.currency)}.
          ${after.charges.length > 0 && 'Its tax and its discounts go with it. Shipping and fees stay as they are.'}
          ${statusChangeWords(after, before)}
        </p>
        ${refundDue(after)}`;
    },
  }),

  deliver: action({
    title: 'Mark as delivered',
    button: 'Yes, it is delivered',
    wording: (order) =>
      order.status === 'shipped' &&
      unshipped(order).size > 0 && {
        title: 'Mark the parcels as delivered',
        button: 'Yes, the parcels are delivered',
        advice: 'Some items are unshipped, so the order stays shipped.',
      },
    card: 'parcels',
    fields: () => [when('Time of delivery')],
    body: OccurrenceBody,
    run: (order, body) => order.deliver(body),
    warning: (after) =>
      after.status === 'delivered'
        ? html`<p>
            The order and its parcels will count as delivered, whatever a carrier reports later.
          </p>`
        : html`<p>The parcels that are on their way will count as delivered.</p>
            <p>
              The order stays shipped, and you can still ship or cancel the rest:
              ${text(unshippedWords(after))}.
            </p>`,
  }),

  cancel: action({
    title: 'Cancel the order',
    button: 'Yes, cancel the order',
    isGrave: true,
    card: 'items',
    fields: (order) => [...reason(order), when('Time of the cancellation')],
    body: CancellationBody,
    run: (order, body) => order.cancel(body),
    warning: (after) =>
      html`<p>The whole order will be cancelled, and cannot be opened again.</p>
        ${after.cancellationReason && html`<p>Reason: ${text(after.cancellationReason)}</p>`}
        ${refundDue(after)}`,
  }),

  erase: action({
    title: 'Erase the personal data',
    button: 'Yes, erase it for good',
    isGrave: true,
    role: 'admin',
    card: 'details',
    sample: ({ erasedAt }) => (erasedAt ? 'The order is erased already.' : {}),
    run: (order) => order.erase(),
    warning: (_after, before) =>
      html`<p>
          The addresses, contact details, customer id, note, metadata, reasons, the carriers'
          numbers and the words of their scans will be gone, from the history too.
        </p>
        <p>Items, amounts and times stay, and so do the customer's other orders.</p>
        ${isDeliveredInPart(before) && html`<p>These items were never shipped, and afterwards cannot be: ${text(unshippedWords(before))}.</p>`}`,
  }),
};
