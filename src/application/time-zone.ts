const DAY_MS = 24 * 60 * 60 * 1000;
const [FIRST, LAST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** Converts between instants and the clocks and days of one place. */
export class TimeZone {
  readonly #offsets: Intl.DateTimeFormat;

  /** Takes an IANA name. */
  constructor(readonly name: string) {
    this.#offsets = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
  }

  /** What a clock there shows, as in 2026-01-05T09:30. */
  wallClock(instant: string): string {
    const time = Date.parse(instant);
    return toInstant(time + this.#offsetAt(time)).slice(0, 16);
  }

  /** When a clock there first shows this. Nothing, if it never does, as when it is put forward. */
  instantOf(wallClock: string): string | undefined {
    const shown = Date.parse(`${wallClock}Z`);
    if (Number.isNaN(shown)) return undefined;
    return [shown - DAY_MS, shown + DAY_MS]
      .map((near) => toInstant(shown - this.#offsetAt(near)))
      .find((instant) => this.wallClock(instant) === wallClock);
  }

  /** The first or the last instant of a day there. */
  boundOf(date: string, end: 'from' | 'to'): string {
    const midnight = Date.parse(date) + (end === 'to' ? DAY_MS : 0);
    // Where the clocks change at midnight, it comes twice or not at all.
    const starts = [midnight - DAY_MS, midnight + DAY_MS]
      .map((near) => midnight - this.#offsetAt(near))
      .filter((time) => time + this.#offsetAt(time) >= midnight);
    return toInstant(Math.min(...starts) - (end === 'to' ? 1 : 0));
  }

  #offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+])(\d+):(\d+)(?::(\d+))?/.exec(this.#offsets.format(time)) ?? [];
    return (sign === '-' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
  }
}

/** Within the years that every store holds. */
function toInstant(time: number): string {
  return new Date(Math.min(Math.max(time, FIRST), LAST)).toISOString();
}
