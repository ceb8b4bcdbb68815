import { partsOf } from '../../domain/values/local-time';
import { type Html, html } from '../pages/html';
import type { Words } from './languages/en';
import type { News } from './news';
import type { PublicShipmentView, TrackingView } from './tracking-view';
import type { Visitor } from './visitor';

type Step = keyof Words['steps'];

/** The order's steps, which go no further than its headline does. */
export function progress(
  { status, timeline, shipments, requiresShipping }: TrackingView,
  current: readonly PublicShipmentView[],
  { whole }: News,
  { words, times }: Visitor,
): Html {
  const latest = (step: Step): string | undefined =>
    timeline.findLast((change) => change.status === step)?.at;
  const scans = shipments.flatMap(({ checkpoints }) => checkpoints);
  const instants: Record<Step, string | undefined> = {
    pending: latest('pending'),
    // An order is confirmed again whenever its parcels are gone.
    confirmed: timeline.find((change) => change.status === 'confirmed')?.at,
    // A label alone has not left.
    shipped:
      current
        .flatMap((parcel) => (parcel.status === 'pre_transit' ? [] : parcel.shippedAt))
        .sort()[0] ?? (whole === 'delivered' ? latest('shipped') : undefined),
    delivered: whole === 'delivered' ? latest('delivered') : undefined,
    returned: scans
      .flatMap((scan) => (scan.status === 'returned' ? scan.occurredAt : []))
      .sort()
      .at(-1),
    cancelled: latest('cancelled'),
  };
  const last = whole === 'returned' || whole === 'cancelled' ? whole : 'delivered';
  const steps = (['pending', 'confirmed', 'shipped', last] as const).filter(
    (step) =>
      instants[step] || (status !== 'cancelled' && (step !== 'shipped' || requiresShipping)),
  );

  /** A carrier's step is on the carrier's clock, unless that would seem to precede the shipping. */
  const when = (step: Step, at: string): Html => {
    const scan = scans.find((scan) => scan.status === step && scan.occurredAt === at);
    const { date, clock, offset } = partsOf(scan?.localTime ?? '') ?? {};
    const { shipped = at } = instants;
    const seemsEarlier = shipped <= at && `${date}T${clock}` < times.zone.wallClock(shipped);
    return scan && !(offset && seemsEarlier) ? times.ofScan(at, scan.localTime) : times.at(at);
  };
  const reached = steps.findLast((step) => instants[step]);
  const items = steps.map((step) => {
    const at = instants[step];
    return html`<li
      class="${at ? `reached ${step}` : step}"
      aria-current="${step === reached ? 'step' : 'false'}"
    >
      <strong>${words.steps[step]}</strong>
      ${at ? html`<p class="when">${when(step, at)}</p>` : html`<span class="spoken">${words.notYet}</span>`}
    </li>`;
  });
  return html`<ol class="trail progress" role="list" aria-label="${words.progress}">
    ${items}
  </ol>`;
}
