import { randomUUID } from 'node:crypto';
import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';
import { Instant, isPlainDate, parsePastInstant } from '../../values/instant';
import { instantOf, parseLocalTime, partsOf } from '../../values/local-time';
import { Text } from '../../values/text';

/** In all of an order's parcels together. */
export const MAX_CHECKPOINTS = 1000;

export const SCAN_STATUSES = [
  'pre_transit',
  'in_transit',
  'out_for_delivery',
  'available_for_pickup',
  'attempt_failed',
  'exception',
  'returned',
  'delivered',
] as const;

export type ScanStatus = (typeof SCAN_STATUSES)[number];

/** What a carrier reports. Once it is recorded, it is a checkpoint. */
export const Scan = z.object({
  checkpointId: z.string(),
  description: Text,
  location: Text.nullable(),
  /** Null when the carrier gave no time: the event's own time stands in. */
  occurredAt: Instant.nullable(),
  /** The time as the carrier wrote it. */
  localTime: z.string().nullable().default(null),
  status: z.enum(SCAN_STATUSES).nullable().default(null),
});
export type Scan = TypeOf<typeof Scan>;

export interface ScanInput extends Partial<Omit<Scan, 'checkpointId' | 'occurredAt'>> {
  /** With the carrier's offset, as `parseScanTime` gives it. */
  readonly occurredAt?: string;
}

export const Checkpoint = Scan.omit({ checkpointId: true }).extend({
  id: z.string(),
  occurredAt: z.string(),
});
export type Checkpoint = TypeOf<typeof Checkpoint>;

export function scanOf(input: ScanInput): Scan {
  const { description = '' as Text, location = null, status = null } = input;
  // A status says enough by itself.
  if (!description && !status) throw new InvalidValue('is required', 'description');
  const time = input.occurredAt ?? input.localTime;
  const occurredAt = time ? instantOf(time) : null;
  const localTime = input.localTime ?? time ?? null;
  return { checkpointId: randomUUID(), description, location, occurredAt, localTime, status };
}

export function erasedScan<Known extends Scan | Checkpoint>(scan: Known): Known {
  return { ...scan, description: '', location: null };
}

export function parseScanTime(input: unknown): string {
  const parts = partsOf(requireString(input));
  if (parts && !parts.offset) {
    throw new InvalidValue('is ambiguous without a time zone: add one, or send it as localTime');
  }
  parsePastInstant(input);
  return parseLocalTime(input);
}

export function toCheckpoint({ checkpointId, ...scan }: Scan, recordedAt: string): Checkpoint {
  return { id: checkpointId, ...scan, occurredAt: scan.occurredAt ?? recordedAt };
}

/** Equal for two reports of one scan. */
export function identityOf(scan: Scan | Checkpoint): string {
  return JSON.stringify([scan.occurredAt, scan.description, scan.location, scan.status]);
}

/** A scan without a time is never a repeat: a parcel can pass through one place twice. */
export function isRepeat(scan: Scan, checkpoints: readonly Checkpoint[]): boolean {
  return checkpoints.some(
    (known) => known.occurredAt === scan.occurredAt && identityOf(known) === identityOf(scan),
  );
}

/** Without an `index`, it goes after the last one that is not later. Stored events rely on that. */
export function inserted(
  checkpoints: readonly Checkpoint[],
  added: Checkpoint,
  index = placeByTime(checkpoints, added),
): Checkpoint[] {
  return checkpoints.toSpliced(index, 0, added);
}

export function placeByTime(checkpoints: readonly Checkpoint[], added: Checkpoint): number {
  return checkpoints.findLastIndex(({ occurredAt }) => occurredAt <= added.occurredAt) + 1;
}

/** As `placeByTime`, except that a scan with only a date comes after that day's other scans. */
export function placeOf(checkpoints: readonly Checkpoint[], added: Checkpoint): number {
  const isNotLater = (known: Checkpoint): boolean => {
    if (hasOnlyADate(added)) return dayOf(known) <= dayOf(added);
    return hasOnlyADate(known) ? dayOf(known) < dayOf(added) : known.occurredAt <= added.occurredAt;
  };
  return checkpoints.findLastIndex(isNotLater) + 1;
}

export function hasOnlyADate({ localTime }: Pick<Checkpoint, 'localTime'>): boolean {
  return localTime !== null && isPlainDate(localTime);
}

/** By the carrier's clock, if the carrier gave a time. */
export function dayOf({ localTime, occurredAt }: Checkpoint): string {
  return (localTime ?? occurredAt).slice(0, 10);
}
