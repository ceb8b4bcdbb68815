import { countOf, linesOf } from '../domain/order/fulfilment/packing';
import { holdsItsItems, isBox, type Shipment } from '../domain/order/fulfilment/shipment';
import { type OrderState, reopeningOf } from '../domain/order/order-state';
import { DAY_MS } from '../domain/values/instant';

/** What a parcel is to the customer. */
export interface Role {
  /**
   * A `voided` label never left. An `earlier` parcel was cancelled, came back with nothing that is
   * still owed, or had arrived before the delivery was reopened.
   */
  readonly kind: 'current' | 'earlier' | 'voided';
  /** The indexes of the parcels whose goods it sends again. */
  readonly replaces: readonly number[];
  /** Whether it came back or was cancelled, with goods that have not left again. */
  readonly isOwed: boolean;
}

/** One for each parcel. A parcel replaces another where the order has too few units to fill both. */
export function rolesOf({ shipments, items, timeline }: OrderState): Role[] {
  const reopening = reopeningOf(timeline);
  const earlierDelivery = reopening && timeline[timeline.indexOf(reopening) - 1];
  // The shop can backdate the delivery or the edit, so either time may be the one that tells.
  const isOfEarlierDelivery = ({ shippedAt, deliveredAt }: Shipment): boolean =>
    !!earlierDelivery && (shippedAt < reopening.at || deliveredAt! <= earlierDelivery.at);
  const ordered = new Map<string, number>(items.map(({ id, quantity }) => [id, quantity]));
  const neverSent = new Map(ordered);
  /** By index, the units of each item that came back and have not left again. */
  const owed = new Map<number, Map<string, number>>();
  const owedBoxes = new Set<number>();

  const replaced = shipments.map((shipment, index) => {
    if (isVoided(shipment)) return [];
    const lines = linesOf(shipment, items);
    // A further box names no goods, so the next parcel to leave stands in for it.
    const sources = new Set(
      holdsItsItems(shipment)
        ? [...owedBoxes].filter((box) => couldReplace(shipment, shipments[box]!))
        : [],
    );
    for (const box of sources) owedBoxes.delete(box);
    if (isBox(shipment) && shipment.status === 'returned') owedBoxes.add(index);
    for (const { itemId, quantity } of lines) {
      let wanted = quantity - take(neverSent, itemId, quantity);
      for (const [source, units] of owed) {
        const taken = take(units, itemId, wanted);
        if (taken > 0) sources.add(source);
        if (units.size === 0) owed.delete(source);
        wanted -= taken;
      }
    }
    if (!holdsItsItems(shipment)) {
      const units = lines.map(
        ({ itemId, quantity }) => [itemId, Math.min(quantity, ordered.get(itemId) ?? 0)] as const,
      );
      owed.set(index, new Map(units.filter(([, count]) => count > 0)));
    }
    return [...sources].filter((source) => couldReplace(shipment, shipments[source]!));
  });

  return shipments.map((shipment, index) => {
    const isOwed = owedBoxes.has(index) || Boolean(owed.get(index)?.size);
    const isEarlier =
      shipment.status === 'cancelled' ||
      (shipment.status === 'returned' && !isOwed) ||
      (shipment.status === 'delivered' && isOfEarlierDelivery(shipment));
    const kind = isVoided(shipment) ? 'voided' : isEarlier ? 'earlier' : 'current';
    return { kind, replaces: replaced[index]!, isOwed };
  });
}

/** The parcels that must have arrived, whatever their scans say, as the customer has sent goods back. */
export function arrivedByReturns({ shipments, items, returns }: OrderState): Set<Shipment> {
  const sentBack = countOf(returns.flatMap((one) => (one.status === 'received' ? one.items : [])));
  const live = shipments.filter(holdsItsItems);
  const isDelivered = ({ status }: Shipment): boolean => status === 'delivered';
  const holdsSome = (parcel: Shipment): boolean =>
    linesOf(parcel, items)
      .map(({ itemId, quantity }) => take(sentBack, itemId, quantity))
      .some(Boolean);
  // The goods are taken to come from parcels that are known to have arrived, and then from the oldest.
  const byLikelihood = [...live.filter(isDelivered), ...live.filter((one) => !isDelivered(one))];
  return new Set(byLikelihood.filter(holdsSome));
}

function isVoided({ status, checkpoints }: Shipment): boolean {
  return status === 'cancelled' && checkpoints.every((scan) => scan.status === 'pre_transit');
}

/** Cancelling what came back also leaves too few units. A day's grace covers local times. */
function couldReplace({ shippedAt }: Shipment, { checkpoints }: Shipment): boolean {
  const back = checkpoints.find(({ status }) => status === 'returned');
  return !back || Date.parse(shippedAt) > Date.parse(back.occurredAt) - DAY_MS;
}

/** Takes as many as there are, and says how many that was. An item of which none is left goes. */
function take(units: Map<string, number>, itemId: string, wanted: number): number {
  const there = units.get(itemId) ?? 0;
  if (there > wanted) units.set(itemId, there - wanted);
  else units.delete(itemId);
  return Math.min(there, wanted);
}
