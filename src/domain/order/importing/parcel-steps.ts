import type { Instant } from '../../values/instant';
import type { ScanInput } from '../fulfilment/checkpoint';
import { shippable, takeUnshipped, type WantedLine } from '../fulfilment/packing';
import { addShipment, setScans } from '../fulfilment/rules';
import type { OrderState } from '../order-state';
import type { ItemIds } from './item-ids';
import { laterOf, type OldLine, type OldOrder, type OldParcel, timeOfScan } from './old-order';
import { inOrderOfTime, type Step } from './step';

interface DatedScan {
  readonly at: Instant;
  readonly scan: ScanInput;
}

interface SentParcel {
  readonly field: string;
  /** Its place among the order's parcels. */
  readonly place: number;
  readonly scans: readonly DatedScan[];
  /** The place of its last scan that tells of a return, or -1. */
  readonly lastReturn: number;
  /** How many of the scans have a step so far. */
  told: number;
}

/**
 * The parcels leave, and then their scans come. Only a return comes between two parcels, as it frees
 * goods for the second. A delivery does not, or the order could take no further box.
 */
export function parcelSteps(old: OldOrder, confirmedAt: Instant, ids: ItemIds): Step[] {
  const steps: Step[] = [];
  const sent: SentParcel[] = [];
  for (const { parcel, field } of inOrderOfLeaving(old.shipments ?? [])) {
    const { items, checkpoints = [], ...carriage } = parcel;
    const firstScan = checkpoints.map(timeOfScan).find(Boolean);
    const left = parcel.occurredAt ?? (firstScan && laterOf(confirmedAt, firstScan));
    steps.push(...inOrderOfTime(sent.flatMap((earlier) => returnBy(left, earlier))));
    const at = left ?? steps.at(-1)?.at ?? confirmedAt;
    const decide: Step['decide'] = (order) =>
      addShipment(order, {
        ...carriage,
        occurredAt: at,
        items: items && linesOf(items, order, ids),
      });
    steps.push({ at, field, decide });
    const scans = dated(checkpoints, at, old.deliveredAt);
    const lastReturn = checkpoints.findLastIndex(({ status }) => status === 'returned');
    sent.push({ field, place: sent.length, scans, lastReturn, told: 0 });
  }
  return [...steps, ...inOrderOfTime(sent.flatMap((one) => scanStep(one, one.scans)))];
}

/** A further box, and a parcel without a time, stay behind the one that they are listed after. */
function inOrderOfLeaving(parcels: readonly OldParcel[]): { parcel: OldParcel; field: string }[] {
  let at = '' as Instant;
  return inOrderOfTime(
    parcels.map((parcel, index) => {
      at = parcel.items?.length === 0 ? laterOf(at, parcel.occurredAt) : (parcel.occurredAt ?? at);
      return { parcel, field: `shipments[${index}]`, at };
    }),
  );
}

/** A scan without a time has that of the one before it, and a delivery the order's. */
function dated(scans: readonly ScanInput[], at: Instant, deliveredAt?: Instant): DatedScan[] {
  return scans.map((scan) => {
    const own = timeOfScan(scan);
    at = own ?? (scan.status === 'delivered' ? laterOf(at, deliveredAt) : at);
    return { at, scan: own ? scan : { ...scan, occurredAt: at } };
  });
}

/** The parcel's scans up to a time, if they tell of a return. */
function returnBy(time: Instant | undefined, parcel: SentParcel): Step[] {
  if (parcel.told > parcel.lastReturn) return [];
  const next = parcel.scans.findIndex(({ at }) => time && at > time);
  const soFar = next < 0 ? parcel.scans : parcel.scans.slice(0, next);
  const isBack = soFar.slice(parcel.told).some(({ scan }) => scan.status === 'returned');
  return isBack ? scanStep(parcel, soFar) : [];
}

function scanStep(parcel: SentParcel, soFar: readonly DatedScan[]): Step[] {
  const deciding = soFar.findLast(({ scan }) => scan.status) ?? soFar.at(-1);
  if (!deciding || soFar.length === parcel.told) return [];
  parcel.told = soFar.length;
  const scans = soFar.map(({ scan }) => scan);
  // Every scan has a time, so none needs the present.
  const decide: Step['decide'] = (order) =>
    setScans(order, order.shipments[parcel.place]!.id, scans, '');
  return [{ at: deciding.at, field: parcel.field, decide }];
}

function linesOf(lines: readonly OldLine[], order: OrderState, ids: ItemIds): WantedLine[] {
  const take = takeUnshipped(order, shippable(order));
  return ids.inLines(lines, order, (itemId, quantity) => take({ itemId, quantity }));
}
