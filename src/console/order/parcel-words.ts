import type { HistoryChange } from '../../domain/order/fulfilment/carrier-history';
import type { Scan } from '../../domain/order/fulfilment/checkpoint';
import { MOVEMENT } from '../../domain/order/fulfilment/following';
import { Carriage, type Shipment } from '../../domain/order/fulfilment/shipment';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import { counted, fieldWords, PARCEL_STATUS_WORDS } from '../words';
import { excerpt, fieldChange, joined, MAX_NAMED, someOf } from './phrases';

type Told = Pick<Scan, 'description' | 'location' | 'status'>;

export function carriageWords(
  changes: Partial<Carriage & Pick<Shipment, 'shippedAt'>>,
  was: Carriage | undefined,
  times: Times,
): Html {
  const clauses = Carriage.keyof()
    .options.filter((field) => field in changes)
    .map((field) => fieldChange(fieldWords(field), was?.[field], changes[field]));
  if (changes.shippedAt)
    clauses.push(html`changed the time of shipping to ${times.at(changes.shippedAt)}`);
  return joined(clauses);
}

/** Its status comes first, since a carrier's own text may not say it, and is erased. */
export function scanWords({ description, location, status }: Told): Html | undefined {
  const meaning = status && PARCEL_STATUS_WORDS[status];
  const isSaid = description.toLowerCase() === meaning?.toLowerCase();
  const parts = [meaning, !isSaid && description, location].filter((part) => !!part) as string[];
  return parts[0]
    ? html`${parts.map((part, n) => html`${n > 0 && ' · '}${excerpt(part)}`)}`
    : undefined;
}

export function carrierHistoryWords(
  { added, removed }: HistoryChange,
  was: Shipment | undefined,
): Html {
  const [gone, back] = [new Set(removed), new Set(added.map(({ checkpointId }) => checkpointId))];
  const news = added.filter(({ checkpointId }) => !gone.has(checkpointId));
  const withdrawn = was?.checkpoints.filter(({ id }) => gone.has(id) && !back.has(id)) ?? [];
  const moved = added.length - news.length;
  const clauses = [
    news[0] && html`added ${scans(news)}`,
    withdrawn[0] && html`withdrew ${scans(withdrawn)}`,
    moved > 0 && html`moved ${counted(moved, 'scan')}`,
  ].filter((clause) => !!clause);
  return html`${clauses.map((clause, n) => html`${n > 0 && '; '}${clause}`)}`;
}

/** Of many, the last is named, and the latest before it that tell of more than movement. */
function scans(all: readonly Told[]): Html {
  const isWorthNaming = (scan: Told): boolean =>
    all.length <= MAX_NAMED ||
    scan === all.at(-1) ||
    (scan.status !== null && !MOVEMENT.includes(scan.status));
  const named = all
    .filter(isWorthNaming)
    .slice(-MAX_NAMED)
    .flatMap((scan) => scanWords(scan) ?? [])
    .map((words) => html`“${words}”`);
  return named[0] ? someOf(named, 'scan', all.length) : html`${counted(all.length, 'scan')}`;
}
