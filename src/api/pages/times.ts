import { partsOf } from '../../domain/values/local-time';
import { type Html, html } from './html';

// Dates and clocks are shown as they were written. UTC here only stops the formatter moving them.
const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
const WEEKDAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'full', timeZone: 'UTC' });

/** The carrier's own clock where it is known, and otherwise UTC, which is then named. */
export function time(instant: string, localTime: string | null = null): Html {
  const parts = partsOf(localTime ?? instant);
  if (!parts) return html``;
  const { date, clock, offset = '' } = parts;
  const machineReadable = clock ? `${date}T${clock}${offset}` : date;
  return html`<time datetime="${machineReadable}"
    >${DAY.format(new Date(date))}${clock && `, ${clock}`}${offset === 'Z' && '\u00a0UTC'}</time
  >`;
}

/** To the second, in UTC, for telling changes apart. */
export function exactTime(instant: string): Html {
  const words = `${DAY.format(new Date(instant))}, ${instant.slice(11, 19)}\u00a0UTC`;
  return html`<time datetime="${instant}">${words}</time>`;
}

export function day(date: string): string {
  return WEEKDAY.format(new Date(date));
}
