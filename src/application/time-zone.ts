import { Temporal } from 'temporal-polyfill';

const [FIRST, LAST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** Converts between instants and the clocks and days of one place. */
export class TimeZone {
  /** Takes an IANA name. */
  constructor(readonly name: string) {}

  /** What a clock there shows, as in 2026-01-05T09:30. */
  wallClock(instant: string): string {
    const time = Date.parse(instant);
    const there = new Temporal.ZonedDateTime(BigInt(time) * 1_000_000n, this.name);
    return toInstant(time + there.offsetNanoseconds / 1e6).slice(0, 16);
  }

  /** When a clock there first shows this. Nothing, if it never does, as when it is put forward. */
  instantOf(wallClock: string): string | undefined {
    try {
      const there = Temporal.PlainDateTime.from(wallClock).toZonedDateTime(this.name);
      const instant = toInstant(there.epochMilliseconds);
      return this.wallClock(instant) === wallClock ? instant : undefined;
    } catch {
      // The calendar has no such day, or the day no such time.
      return undefined;
    }
  }

  /** The first or the last instant of a day there. */
  boundOf(date: string, end: 'from' | 'to'): string {
    const start = (day: Temporal.PlainDate): number =>
      day.toZonedDateTime(this.name).epochMilliseconds;
    const day = Temporal.PlainDate.from(date);
    return toInstant(end === 'from' ? start(day) : start(day.add({ days: 1 })) - 1);
  }
}

/** Within the years that every store holds. */
function toInstant(time: number): string {
  return new Date(Math.min(Math.max(time, FIRST), LAST)).toISOString();
}
