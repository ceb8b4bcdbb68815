import type { ErasureOutcome } from 'ordertrail/persistence';
import { validate as isUuid } from 'uuid';
import { inOrders, type UnfinishedOrderErasure } from '../application/store-queries';
import type { Order } from '../domain/order/order';
import { parseText } from '../domain/values/text';
import { type OrderSelection, whereOf } from '../infrastructure/orders/order-selection';
import { orderType } from '../infrastructure/orders/order-type';
import { adminFor } from './admin';
import { type Command, Misuse, reporting } from './command';
import { readOption, selectionOf, whyNoneMatches } from './selection';

interface Verdict {
  readonly id: string;
  readonly trackingNumber: string;
  readonly status: string;
  readonly outcome: Exclude<ErasureOutcome, 'refused'> | 'open';
  readonly reason?: string;
}

export const erase: Command = (invocation) => {
  const selection = selectionOf(invocation.options);
  const isDryRun = invocation.options['dry-run'] === true;
  const force = invocation.options.force === true;
  const lostStore = readOption(invocation.options, 'lost', parseText)?.toLowerCase();
  if (lostStore && !isUuid(lostStore)) throw new Misuse("--lost takes an event store's id.");

  return reporting(invocation, 'orders', async (report) => {
    const tally = { erased: 0, already_erased: 0, open: 0, failed: 0 };
    const onOutcome = (order: Order, found: ErasureOutcome, why?: string): void => {
      const { id, state } = order;
      const outcome = found === 'refused' ? 'open' : found;
      // An order that its status allows to be erased is refused only for being unsettled.
      const reason = outcome === 'open' && !order.isErasable ? undefined : why;
      const { trackingNumber, status } = state;
      const verdict: Verdict = { id, trackingNumber, status, outcome, reason };
      tally[outcome]++;
      if (outcome !== 'already_erased') report.add(verdict, describe(verdict, isDryRun));
    };
    const left = await adminFor(invocation).erase<Order>({
      ...{ dryRun: isDryRun, lostStore, vacuum: invocation.options.vacuum === true },
      selection: selection && {
        aggregate: orderType,
        where: whereOf(selection),
        erase: (order) => order.erase({ force }),
        onOutcome,
      },
    });
    const unfinished = left.map(inOrders);
    const { erased, already_erased: alreadyErased, open, failed } = tally;
    const finished = unfinished.length === 0 && failed === 0;
    report.finish(
      { dryRun: isDryRun, erased, alreadyErased, open, failed, finished, unfinished },
      `${erased} ${isDryRun ? 'would be erased' : 'erased'}, ${alreadyErased} erased before, ` +
        `${open} still open, ${failed} failed.` +
        (erased + alreadyErased + open + failed === 0 ? whyNone(selection) : '') +
        (unfinished.length > 0 ? `\nErasure is ${describeUnfinished(unfinished)}.` : ''),
    );
    return finished || isDryRun ? 0 : 1;
  });
};

function whyNone(selection: OrderSelection | undefined): string {
  if (!selection) return '\nNo order was selected: --customer, --email or --before does that.';
  return selection.email || selection.customerId ? `\n${whyNoneMatches(selection)}` : '';
}

export function describeUnfinished(places: readonly UnfinishedOrderErasure[]): string {
  const texts = places.map(({ place, location, orders }) => {
    const [id, traces] = place.split('/') as [string, string?];
    const left = 'left behind: name it in PREVIOUS_EVENT_STORE_URL or PREVIOUS_EVENT_STREAM_PREFIX';
    const store = isUuid(id) ? `the event store ${id} (${location ?? left})` : 'the database';
    const where = traces ? `the ${traces} of ${store}` : store;
    const remedy = traces === 'file' ? ', until `ordertrail erase --vacuum` has run' : '';
    return `unfinished for ${orders} orders in ${where}${remedy}`;
  });
  return texts.join('; ');
}

function describe(
  { id, trackingNumber, status, outcome, reason }: Verdict,
  isDryRun: boolean,
): string {
  const order = `Order ${id} (${trackingNumber})`;
  if (outcome === 'open' && reason)
    return `${order}: passed over. ${reason} Add --force to erase it all the same.`;
  if (outcome === 'open') return `${order}: passed over, as it is still open (${status}).`;
  if (outcome === 'failed') return `${order}: not erased. ${reason}`;
  return `${order}: ${isDryRun ? 'would be erased' : 'erased'}.`;
}
