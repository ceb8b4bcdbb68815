import { InvalidValue } from 'ordertrail/kernel';
import type { TimeZone } from '../../application/time-zone';
import { MINUTE_MS } from '../../domain/values/instant';

/** A clock that is put back shows a time twice, and the second time is this many minutes later. */
const REPEATS = [0, 30, 60, 120];

/** Reads a time on the shop's clock. Nothing happens to an order before it is placed. */
export function readTime(text: string, zone: TimeZone, placedAt: string): string {
  const [, date, clock] = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)$/.exec(text) ?? [];
  if (!date) throw new InvalidValue('must be a date and a time, such as 2026-01-05 09:30');
  const typed = `${date}T${clock}`;
  const first = zone.instantOf(typed);
  if (!first) throw new InvalidValue("is not a time that the shop's clocks show");

  const placed = Date.parse(placedAt);
  const time = REPEATS.map((minutes) => Date.parse(first) + minutes * MINUTE_MS).find(
    (one) => one + MINUTE_MS > placed && zone.wallClock(new Date(one).toISOString()) === typed,
  );
  if (time === undefined) {
    const when = zone.wallClock(placedAt).replace('T', ' at ');
    throw new InvalidValue(`must not be before the order was placed, on ${when}`);
  }
  // A form has no seconds, so the minute of placing means the moment of placing.
  return new Date(Math.max(time, placed)).toISOString();
}
