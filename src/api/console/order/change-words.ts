import type { Revision } from '../../../application/order-stories';
import { Details } from '../../../domain/order/details';
import { Carriage } from '../../../domain/order/fulfilment/shipment';
import type { Goodwill } from '../../../domain/order/payments/events';
import { type Html, html } from '../../pages/html';
import { counted, fieldWords, money, PARCEL_STATUS_WORDS, text } from '../words';

const FIELDS = Object.keys({ ...Details.shape, ...Carriage.shape });
const AND = new Intl.ListFormat('en-GB');

/** What happened, in a few plain words. Leave an event out and this does not compile. */
export function changeWords({ event, before, after }: Revision): Html {
  const item = (id: string): { name: Html; quantity: string } => {
    const found = before?.state.items.find((candidate) => candidate.id === id);
    return {
      name: text(found?.productName ?? 'an item'),
      quantity: String(found?.quantity ?? '?'),
    };
  };
  // Events from before orders had several parcels name none.
  const parcel = (id = after.id): string =>
    `parcel ${after.state.shipments.findIndex((shipment) => shipment.id === id) + 1}`;
  const amount = (minorUnits: number): string => money(minorUnits, after.state.currency);
  const transaction = (id: string): string => {
    const found = after.state.transactions.find((candidate) => candidate.id === id);
    return found ? `${found.kind} of ${amount(found.amount)}` : 'transaction';
  };
  const crediting = (credit?: Goodwill): string =>
    credit ? `, and credited ${amount(credit.amount)}` : '';
  const goods = (id: string): string => {
    const lines = after.state.returns.find((candidate) => candidate.id === id)?.items ?? [];
    return counted(
      lines.reduce((sum, { quantity }) => sum + quantity, 0),
      'unit',
    );
  };

  switch (event.type) {
    case 'OrderCreated':
      return html`Created the order`;
    case 'DetailsChanged':
      return html`Changed the ${fieldsIn(event.data)}`;
    case 'ItemAdded':
      return html`Added ${String(event.data.quantity)} × ${text(event.data.productName)}`;
    case 'ItemQuantityChanged': {
      const { name, quantity } = item(event.data.itemId);
      return html`Changed the quantity of ${name} from ${quantity} to ${String(event.data.quantity)}`;
    }
    case 'ItemRemoved':
      return html`Removed ${item(event.data.itemId).name}`;
    case 'ItemCancelled':
      return html`Cancelled ${String(event.data.quantity)} × ${item(event.data.itemId).name}`;
    case 'ChargesSet':
      return html`Set the charges, for a total of ${money(after.state.total, after.state.currency)}`;
    case 'ShippingAddressSet':
      return html`${before?.state.shippingAddress ? 'Changed' : 'Set'} the shipping address`;
    case 'BillingAddressSet':
      return html`${before?.state.billingAddress ? 'Changed' : 'Set'} the billing address`;
    case 'OrderConfirmed':
      return html`Confirmed the order`;
    case 'OrderShipped':
    case 'ShipmentAdded':
      return html`Shipped ${parcel(event.data.shipmentId)} with ${text(event.data.carrier)}`;
    case 'ShipmentChanged':
      return html`Changed the ${fieldsIn(event.data)} of ${parcel(event.data.shipmentId)}`;
    case 'ShipmentCancelled':
      return html`Cancelled ${parcel(event.data.shipmentId)}`;
    case 'CheckpointAdded': {
      const { shipmentId, description, status } = event.data;
      const words = description || (status && PARCEL_STATUS_WORDS[status]);
      return html`Scanned ${parcel(shipmentId)}${saying(words)}`;
    }
    case 'CheckpointsChanged': {
      const { shipmentId, added, removed } = event.data;
      const counts = [
        ...(added.length > 0 ? [`${counted(added.length, 'scan')} added`] : []),
        ...(removed.length > 0 ? [`${counted(removed.length, 'scan')} withdrawn`] : []),
      ];
      return html`Updated ${parcel(shipmentId)}: ${AND.format(counts)}`;
    }
    case 'OrderDelivered':
      return html`Marked the order as delivered`;
    case 'DeliveryConfirmed':
      return html`Confirmed the carrier's delivery as final`;
    case 'TransactionRecorded': {
      const { transactionId, status, credit } = event.data;
      const words = `${status === 'succeeded' ? '' : `${status} `}${transaction(transactionId)}`;
      return html`Recorded ${words.startsWith('a') ? 'an' : 'a'} ${words}${crediting(credit)}`;
    }
    case 'TransactionStatusChanged': {
      const { transactionId, status, credit } = event.data;
      return html`Marked the ${transaction(transactionId)} as ${status}${crediting(credit)}`;
    }
    case 'CreditAdded':
      return html`Credited ${amount(event.data.amount)}${saying(event.data.reason)}`;
    case 'CreditRemoved': {
      const credit = before?.state.credits.find(({ id }) => id === event.data.creditId);
      return html`Took back a credit${credit && ` of ${amount(credit.amount)}`}`;
    }
    case 'ReturnAdded': {
      const { returnId, status, reason } = event.data;
      const verb = status === 'received' ? 'Received' : 'Noted a request for';
      return html`${verb} a return of ${goods(returnId)}${saying(reason)}`;
    }
    case 'ReturnReceived':
      return html`Received the return of ${goods(event.data.returnId)}`;
    case 'ReturnCancelled':
      return html`Cancelled the return of ${goods(event.data.returnId)}`;
    case 'OrderCancelled':
      return html`Cancelled the order${saying(event.data.reason)}`;
    case 'OrderDeleted':
      return html`Deleted the order`;
    case 'OrderErased':
      return html`Erased the personal data`;
    case 'OrderImported':
      return html`Imported the order as it then stood`;
  }
}

function fieldsIn(data: object): string {
  return AND.format(FIELDS.filter((field) => field in data).map(fieldWords));
}

function saying(words: string | null): Html {
  return html`${words && html`: ${text(words)}`}`;
}
