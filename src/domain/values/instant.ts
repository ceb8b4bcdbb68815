import { InvalidValue, requireString, type TypeOf } from 'ordertrail/kernel';
import { z } from 'zod';

/** UTC with milliseconds and a four-digit year, so that text order is time order. */
export const Instant = z.string().brand<'Instant'>();
export type Instant = TypeOf<typeof Instant>;

/**
 * In an event: when it really happened, if the caller said, or if the event's own time is ahead of the
 * clock. Its own time is when it was recorded.
 */
export const occurredAt = Instant.optional();
export type Occurrence = { readonly occurredAt?: Instant };

/** Its sign may be a space: that is how an unescaped "+" arrives in a query. */
export const OFFSET = String.raw` ?(Z|[-+]\d\d(?::?\d\d)?| \d\d:?\d\d)`;
const DATE_TIME = new RegExp(
  String.raw`^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d):(\d\d)(?:\.(\d+))?(?:${OFFSET})?$`,
  'i',
);
export const MINUTE_MS = 60 * 1000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
const EXAMPLE = 'such as 2026-01-05T09:30:00Z';

export function parseInstant(input: unknown): Instant {
  const text = requireString(input);
  const [, date, minutes, seconds, fraction = '', offset] = DATE_TIME.exec(text) ?? [];
  if (date === undefined) throw new InvalidValue(whyNotATime(text));
  if (!offset) {
    throw new InvalidValue('is ambiguous without a time zone: end it with Z or an offset (+01:00)');
  }
  // A leap second has no place on JavaScript's clock; it becomes the last moment before it.
  const second = seconds === '60' ? '59.999' : `${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}`;
  const wallClock = `${date}T${minutes}:${second}`;
  const time = new Date(wallClock + normalOffset(offset));
  // Date would quietly turn 30 February into March.
  if (Number.isNaN(time.getTime()) || new Date(`${wallClock}Z`).toISOString() !== `${wallClock}Z`) {
    throw new InvalidValue('is not a date and time that exists');
  }
  if (time.getUTCFullYear() < 1 || time.getUTCFullYear() > 9999) {
    throw new InvalidValue('must lie in the years 0001 to 9999');
  }
  return time.toISOString() as Instant;
}

/** `Z`, or like `+01:00`. */
export function normalOffset(offset: string): string {
  if (offset.length === 1) return 'Z';
  const minutes = offset.length > 3 ? offset.slice(-2) : '00';
  return `${offset.startsWith('-') ? '-' : '+'}${offset.slice(1, 3)}:${minutes}`;
}

/** When something happened. A day's grace covers fast clocks, and local times read as UTC. */
export function parsePastInstant(input: unknown): Instant {
  const instant = parseInstant(input);
  if (Date.parse(instant) > Date.now() + DAY_MS) {
    throw new InvalidValue('must not lie more than a day ahead');
  }
  return instant;
}

/** Without its other fields, and without the time if none was given. */
export function occurrenceOf({ occurredAt }: Occurrence): Occurrence {
  return occurredAt ? { occurredAt } : {};
}

/**
 * The clock's time, if `eventTime` is ahead of it by more than two servers' clocks differ. An order's
 * events have rising times, so they stay ahead once one was stamped by a clock that was wrong.
 */
export function clockTimeIfBehind(eventTime: string): Instant | undefined {
  const now = new Date();
  return Date.parse(eventTime) - now.getTime() > MINUTE_MS
    ? (now.toISOString() as Instant)
    : undefined;
}

/** Whether it has the form of a date alone. It may still name a day that does not exist. */
export function isPlainDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text);
}

export function parseDate(input: unknown): string {
  const text = requireString(input);
  if (!isPlainDate(text)) throw new InvalidValue('must be a date alone, such as 2026-01-05');
  parseInstant(`${text}T00:00:00Z`);
  return text;
}

/** A time, or a plain date, which stands for the start of that day in UTC. */
export function parseTimeBound(input: unknown): Instant {
  const text = requireString(input);
  return parseInstant(isPlainDate(text) ? `${text}T00:00:00.000Z` : text);
}

function whyNotATime(text: string): string {
  if (isPlainDate(text)) return `is ambiguous without a time of day: use RFC 3339, ${EXAMPLE}`;
  if (/^\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}/.test(text)) {
    return `is ambiguous, as either day or month could come first: use RFC 3339, ${EXAMPLE}`;
  }
  return `must be an RFC 3339 time, ${EXAMPLE}`;
}
