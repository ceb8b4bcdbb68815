import type { ScanStatus } from '../../domain/order/fulfilment/checkpoint';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';

/** A time, with the words that a carrier gave for it, if any. */
export interface Moment {
  readonly occurredAt: string;
  readonly localTime?: string | null;
}

/** On the shop's clock, or else marked as being on the carrier's. */
export function onItsClock({ occurredAt, localTime = null }: Moment, times: Times): Html {
  const written = times.ofScan(occurredAt, localTime);
  if (written.markup === times.at(occurredAt).markup) return written;
  return html`${written} <span class="zone">(carrier's clock)</span>`;
}

/** A status that a scan brought about has that scan's time, whose zone may be unknown. */
export function momentOf(
  occurredAt: string,
  status: ScanStatus,
  parcels: readonly Shipment[],
): Moment {
  const scans = parcels.flatMap(({ checkpoints }) => checkpoints);
  return (
    scans.find((scan) => scan.status === status && scan.occurredAt === occurredAt) ?? { occurredAt }
  );
}
