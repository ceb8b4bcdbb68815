import { reopeningOf } from '../domain/order/order-state';
import { DAY_MS } from '../domain/values/instant';
import { partsOf } from '../domain/values/local-time';
import type { PublicCheckpointView } from '../api/orders/shipment-view';
import { type Html, html } from '../http/pages/html';
import type { Times } from '../http/pages/times';
import type { Words } from './languages/en';
import type { News } from './news';
import type { PublicShipmentView, TrackingView } from './tracking-view';
import type { Visitor } from './visitor';

type Step = keyof Words['steps'];

/** When a step was reached. It has a `localTime` if a carrier's scan gave it. */
interface Moment {
  readonly occurredAt: string;
  readonly localTime: string | null;
}

/** The order's steps, which go no further than its headline does. */
export function progress(
  tracking: TrackingView,
  current: readonly PublicShipmentView[],
  { whole }: News,
  { words, times }: Visitor,
): Html {
  const { status, requiresShipping } = tracking;
  const moments = momentsOf(tracking, current, times);
  const last = whole === 'returned' || whole === 'cancelled' ? whole : 'delivered';
  const isReached = (step: Step): boolean => (step === last ? whole === last : !!moments[step]);
  const steps = (['pending', 'confirmed', 'shipped', last] as const).filter(
    (step) =>
      isReached(step) || (status !== 'cancelled' && (step !== 'shipped' || requiresShipping)),
  );
  const reached = steps.filter(isReached);

  const when = (step: Step): Html | undefined => {
    const moment = moments[step];
    // A step that was recorded late has the time of its recording, which is not when it happened.
    const isLate = (later: Step): boolean =>
      !!moment && !!moments[later] && isBefore(moments[later], moment, times);
    if (!moment || reached.slice(reached.indexOf(step) + 1).some(isLate)) return undefined;
    // On a carrier's clock that is behind the shop's, a delivery could seem to precede the shipping.
    const { date, clock, offset } = partsOf(moment.localTime ?? '') ?? {};
    const { shipped = moment } = moments;
    const seemsEarlier =
      offset &&
      shipped.occurredAt < moment.occurredAt &&
      `${date}T${clock}` < asWritten(shipped, times);
    return html`<p class="when">
      ${times.ofScan(moment.occurredAt, seemsEarlier ? null : moment.localTime)}
    </p>`;
  };
  const items = steps.map(
    (step) =>
      html`<li
        class="${isReached(step) ? `reached ${step}` : step}"
        aria-current="${step === reached.at(-1) ? 'step' : 'false'}"
      >
        <strong>${words.steps[step]}</strong>
        ${isReached(step) ? when(step) : html`<span class="spoken">${words.notYet}</span>`}
      </li>`,
  );
  return html`<ol class="trail progress" role="list" aria-label="${words.progress}">
    ${items}
  </ol>`;
}

function momentsOf(
  { status, timeline, shipments }: TrackingView,
  current: readonly PublicShipmentView[],
  times: Times,
): Record<Step, Moment | undefined> {
  const scans = shipments.flatMap(({ checkpoints }) => checkpoints);
  const momentOf = (change?: (typeof timeline)[number]): Moment | undefined =>
    change &&
    (scans.find((scan) => scan.status === change.status && scan.occurredAt === change.at) ??
      atInstant(change.at));
  const latest = (step: Step): Moment | undefined =>
    momentOf(timeline.findLast((change) => change.status === step));
  // A reopening has the time of the edit, and not that of the parcel which followed it.
  const isReopened = timeline.findLast((one) => one.status === 'shipped') === reopeningOf(timeline);
  const shipped = current[0] && (isReopened ? atInstant(current[0].shippedAt) : latest('shipped'));
  // A parcel that has been cancelled since still tells when the order left.
  const sightings = shipments
    .filter(
      (parcel) => current.includes(parcel) || (shipped && parcel.shippedAt >= shipped.occurredAt),
    )
    .flatMap((parcel) => firstScanIfRecordedLate(parcel, times) ?? []);
  return {
    pending: latest('pending'),
    // An order is confirmed again whenever its parcels are gone.
    confirmed: momentOf(timeline.find((change) => change.status === 'confirmed')),
    shipped: shipped && byTime([shipped, ...sightings])[0],
    delivered: status === 'delivered' ? latest('delivered') : undefined,
    returned: byTime(scans.filter((scan) => scan.status === 'returned')).at(-1),
    cancelled: latest('cancelled'),
  };
}

/** A shop may record a parcel some hours after handing it over, but not after its journey's end. */
function firstScanIfRecordedLate(
  { shippedAt, checkpoints }: PublicShipmentView,
  times: Times,
): Moment | undefined {
  const moves = checkpoints.filter(({ status }) => status && status !== 'pre_transit');
  const isEnd = ({ status }: PublicCheckpointView): boolean =>
    status === 'delivered' || status === 'returned';
  const isLate = moves.some(
    (scan) =>
      isBefore(scan, atInstant(shippedAt), times) &&
      (isEnd(scan) || Date.parse(shippedAt) - Date.parse(scan.occurredAt) > DAY_MS),
  );
  // The journey's end does not tell when the parcel left.
  return isLate ? byTime(moves.filter((scan) => !isEnd(scan)))[0] : undefined;
}

/** A time that has no zone can be compared only as it is written, and a date only by the day. */
function isBefore(a: Moment, b: Moment, times: Times): boolean {
  const isExact = ({ localTime }: Moment): boolean => !localTime || !!partsOf(localTime)?.offset;
  if (isExact(a) && isExact(b)) return a.occurredAt < b.occurredAt;
  const [first, second] = [asWritten(a, times), asWritten(b, times)];
  return first.slice(0, second.length) < second.slice(0, first.length);
}

/** Like 2026-03-02T17:30, or the date alone. */
function asWritten({ occurredAt, localTime }: Moment, times: Times): string {
  const { date, clock, offset } = partsOf(localTime ?? '') ?? {};
  if (!date || offset) return times.zone.wallClock(occurredAt);
  return clock ? `${date}T${clock}` : date;
}

function atInstant(occurredAt: string): Moment {
  return { occurredAt, localTime: null };
}

function byTime(moments: readonly Moment[]): Moment[] {
  return moments.toSorted((a, b) => Date.parse(a.occurredAt) - Date.parse(b.occurredAt));
}
