import type { ScanStatus } from '../domain/order/fulfilment/checkpoint';
import type { Words } from './languages/en';
import type { PublicShipmentView, TrackingView } from './tracking-view';

/** What the customer must act on comes first, then what they wait for, then what is furthest along. */
const BY_URGENCY: readonly ScanStatus[] = [
  'available_for_pickup',
  'attempt_failed',
  'returned',
  'out_for_delivery',
  'exception',
  'delivered',
  'in_transit',
  'pre_transit',
];

export interface News {
  /** What holds for the whole order, if one thing does. */
  readonly whole: keyof Words['ofOrder'] | undefined;
  readonly headline: string;
  /** What else the customer must act on, or still wait for. */
  readonly notes: readonly string[];
}

/** What has become of the goods that are in no live parcel. */
export interface Goods {
  /** Each unit is in a current parcel, or has arrived. */
  readonly isAllPacked: boolean;
  readonly hasNeverLeft: boolean;
  /** Some came back, or their parcel was cancelled on its way. */
  readonly isOwed: boolean;
  readonly isReturnReceived: boolean;
}

/** `current` leaves out the parcels that are cancelled or replaced, and those of an earlier delivery. */
export function newsOf(
  { status, isPartlyShipped }: TrackingView,
  current: readonly PublicShipmentView[],
  { isAllPacked, hasNeverLeft, isOwed, isReturnReceived }: Goods,
  words: Words,
): News {
  const statuses = new Set(current.map((parcel) => parcel.status));
  const [first, ...others] = BY_URGENCY.filter(
    (one) => status !== 'cancelled' && statuses.has(one),
  );
  const ofGoods = [
    isPartlyShipped && first !== undefined && (hasNeverLeft || !isOwed) && words.restUnshipped,
    isPartlyShipped && isOwed && words.notSentAgain,
    isReturnReceived && words.returnArrived,
  ].filter((note) => note !== false);
  if (!first) {
    // A shipped order with no current parcel was reopened, and its new goods are still to be packed.
    const whole = status === 'shipped' ? 'confirmed' : status;
    return { whole, headline: words.ofOrder[whole], notes: ofGoods };
  }
  const isWhole =
    others.length === 0 && (isAllPacked || (first === 'delivered' && status === first));
  const notes = others
    .filter((other) => other in words.advice)
    .map((other) => `${words.ofPart[other]}.`);
  return {
    whole: isWhole ? first : undefined,
    headline: (isWhole ? words.ofOrder : words.ofPart)[first],
    notes: [...notes, ...ofGoods],
  };
}
