import { InvalidValue, requireString } from 'ordertrail/kernel';
import { type Instant, normalOffset, OFFSET, parsePastInstant } from './instant';

const LOCAL_TIME = new RegExp(
  String.raw`^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?:${OFFSET})?)?$`,
  'i',
);

/** A time as a carrier wrote it: a date, perhaps a time of day, and perhaps an offset. */
export interface LocalTime {
  readonly date: string;
  readonly clock: string | undefined;
  readonly seconds: string | undefined;
  readonly offset: string | undefined;
}

export function partsOf(text: string): LocalTime | undefined {
  const [, date, clock, seconds, offset] = LOCAL_TIME.exec(text) ?? [];
  if (date === undefined) return undefined;
  return { date, clock, seconds, offset: offset && normalOffset(offset) };
}

/** Keeps the text as it is, down to nanoseconds. */
export function parseLocalTime(input: unknown): string {
  const text = requireString(input);
  instantOf(text);
  return text.replace(/(\.\d{9})\d+/, '$1');
}

/** What is missing reads as midnight and as UTC. */
export function instantOf(localTime: string): Instant {
  const parts = partsOf(localTime);
  if (!parts) {
    throw new InvalidValue(
      'must be like 2026-04-28, 2026-04-28T09:01 or 2026-04-28T09:01:00-05:00',
    );
  }
  const { date, clock = '00:00', seconds = ':00', offset = 'Z' } = parts;
  return parsePastInstant(`${date}T${clock}${seconds}${offset}`);
}
