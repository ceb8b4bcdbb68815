import type { Revision } from '../../application/order-stories';
import { isDeliveredInPart } from '../../domain/order/fulfilment/packing';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import { BEFORE_CREATION } from '../../domain/order/order-state';
import type { Credit } from '../../domain/order/payments/credit';
import type { Goodwill } from '../../domain/order/payments/events';
import { addUp } from '../../domain/values/money';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import { namesOf } from '../item-names';
import { money } from '../words';
import { chargeWords } from './charge-words';
import { addressWords, detailWords } from './detail-words';
import { carriageWords, carrierHistoryWords, scanWords } from './parcel-words';
import { excerpt, goods, itemWords, joined, saying, someOf } from './phrases';

/** What happened, and to what. */
export function changeWords(revision: Revision, times: Times): Html {
  return html`${eventWords(revision, times)}${settlementWords(revision)}`;
}

/** How much of the earlier credits the change took the place of. */
function settlementWords({ event, before, after }: Revision): string {
  if (!('settlement' in event.data) || !before) return '';
  const now = new Map(after.state.credits.map(({ id, amount }) => [id, amount]));
  const own = event.type === 'CreditRemoved' && event.data.creditId;
  const others = before.state.credits.filter(({ id }) => id !== own);
  const less = addUp(others.map(({ id, amount }) => amount - (now.get(id) ?? 0)));
  return less > 0 ? `, in the place of ${money(less, after.state.currency)} of earlier credit` : '';
}

/** Leave an event out and this does not compile. */
function eventWords({ event, before, after, items }: Revision, times: Times): Html {
  const [was, now] = [before?.state ?? BEFORE_CREATION, after.state];
  const names = namesOf(items);
  const item = (id: string): Html => itemWords(names(id));
  // Events from before orders had several parcels name none.
  const parcel = (id = after.id): string =>
    `parcel ${now.shipments.findIndex((shipment) => shipment.id === id) + 1}`;
  const parcelBefore = (id: string): Shipment | undefined =>
    was.shipments.find((shipment) => shipment.id === id);
  const amount = (minorUnits: number): string => money(minorUnits, now.currency);
  const transaction = (id: string): Html => {
    const found = now.transactions.find((candidate) => candidate.id === id);
    if (!found) return html`transaction`;
    const method = found.method && html` (${excerpt(found.method)})`;
    return html`${found.kind} of ${amount(found.amount)}${method}`;
  };
  const crediting = (credit?: Goodwill): string =>
    credit ? `, and credited ${amount(credit.amount)}` : '';
  const credited = (credit: Pick<Credit, 'amount' | 'items' | 'shipping' | 'reason'>): Html => {
    const what = credit.items[0] && html` for ${goods(credit.items, names)}`;
    const shipping = credit.shipping && ` ${what ? 'and' : 'for'} the shipping`;
    return html`${amount(credit.amount)}${what}${shipping}${saying(credit.reason)}`;
  };
  const returned = (id: string): Html =>
    goods(now.returns.find((candidate) => candidate.id === id)?.items ?? [], names);

  switch (event.type) {
    case 'OrderCreated':
      return event.data.isImported
        ? html`Imported the order from another system`
        : html`Created the order`;
    case 'DetailsChanged':
      return detailWords(event.data, was);
    case 'ItemAdded':
      return html`Added ${goods([event.data], names)}`;
    case 'ItemQuantityChanged': {
      const { itemId, quantity } = event.data;
      const former = was.items.find(({ id }) => id === itemId)?.quantity ?? '?';
      return html`Changed the quantity of ${item(itemId)} from ${String(former)} to
      ${String(quantity)}`;
    }
    case 'ItemRemoved':
      return html`Removed ${item(event.data.itemId)}`;
    case 'ItemCancelled':
      return html`Cancelled ${goods([event.data], names)}`;
    case 'ChargesSet':
      return chargeWords(was, now);
    case 'OrderEdited': {
      const { cancelled, charges, added, returnId } = event.data;
      if (returnId) return html`Exchanged ${returned(returnId)} for ${goods(added, names)}`;
      const clauses = [
        cancelled[0] && html`cancelled ${goods(cancelled, names)}`,
        charges && html`changed the charges`,
        added[0] && html`added ${goods(added, names)}`,
      ].filter((clause) => clause !== undefined);
      return html`Edited the order: ${joined(clauses)}, for a total of ${amount(now.total)}`;
    }
    case 'ShippingAddressSet':
      return addressWords('shipping', was.shippingAddress, now.shippingAddress);
    case 'BillingAddressSet':
      return addressWords('billing', was.billingAddress, now.billingAddress);
    case 'OrderConfirmed':
      return html`Confirmed the order`;
    case 'OrderShipped':
    case 'ShipmentAdded': {
      const { shipmentId, carrier, items: lines } = event.data;
      const holding = lines && html`: ${lines[0] ? goods(lines, names) : 'a further box'}`;
      return html`Shipped ${parcel(shipmentId)} with ${excerpt(carrier)}${holding}`;
    }
    case 'ShipmentChanged': {
      const { shipmentId } = event.data;
      return html`For ${parcel(shipmentId)},
      ${carriageWords(event.data, parcelBefore(shipmentId), times)}`;
    }
    case 'ShipmentCancelled':
      return html`Cancelled ${parcel(event.data.shipmentId)}`;
    case 'CheckpointAdded': {
      const words = scanWords(event.data);
      return html`Scanned ${parcel(event.data.shipmentId)}${words && html`: ${words}`}`;
    }
    case 'CheckpointsChanged': {
      const { shipmentId } = event.data;
      const words = carrierHistoryWords(event.data, parcelBefore(shipmentId));
      return html`Scans of ${parcel(shipmentId)}: ${words}`;
    }
    case 'OrderDelivered':
      return html`Marked the order as
      delivered${isDeliveredInPart(now) && ', with some items unshipped'}`;
    case 'ParcelsDelivered': {
      const arrived = now.shipments
        .filter(({ id, status }) => status !== parcelBefore(id)?.status)
        .map(({ id }) => html`${parcel(id)}`);
      return html`Marked ${someOf(arrived, 'parcel')} as delivered. The order stayed open for its
      unshipped items`;
    }
    case 'DeliveryConfirmed':
      return html`Confirmed the carrier's delivery as final`;
    case 'TransactionRecorded': {
      const { transactionId, kind, status, credit } = event.data;
      const lead = status !== 'succeeded' ? `a ${status}` : kind === 'authorization' ? 'an' : 'a';
      return html`Recorded ${lead} ${transaction(transactionId)}${crediting(credit)}`;
    }
    case 'TransactionStatusChanged': {
      const { transactionId, status, credit } = event.data;
      return html`Marked the ${transaction(transactionId)} as ${status}${crediting(credit)}`;
    }
    case 'LateNoticeRecorded': {
      const { transactionId, status } = event.data;
      return html`Noted that the ${transaction(transactionId)} was marked as ${status} at an earlier
      time`;
    }
    case 'CreditAdded':
      return html`Credited ${credited(event.data)}`;
    case 'CreditRemoved': {
      const credit = was.credits.find(({ id }) => id === event.data.creditId);
      return html`Took back a credit${credit && html` of ${credited(credit)}`}`;
    }
    case 'ReturnAdded': {
      const { returnId, status, reason } = event.data;
      const verb = status === 'received' ? 'Received' : 'Noted a request for';
      return html`${verb} a return of ${returned(returnId)}${saying(reason)}`;
    }
    case 'ReturnReceived':
      return html`Received the return of ${returned(event.data.returnId)}`;
    case 'ReturnCancelled':
      return html`Cancelled the return of ${returned(event.data.returnId)}`;
    case 'OrderCancelled':
      return html`Cancelled the order${saying(event.data.reason)}`;
    case 'OrderDeleted':
      return html`Deleted the order`;
    case 'OrderErased':
      return html`Erased the personal data`;
    case 'OrderImported':
      return html`Recorded the order as it then stood`;
  }
}
