import { TimeZone } from '../../application/time-zone';
import { partsOf } from '../../domain/values/local-time';
import { type Html, html } from './html';

const DAY = { day: 'numeric', month: 'short', year: 'numeric' } as const;
const CLOCK = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;

/** Writes times for one language and the shop's zone. Every clock says whose it is. */
export class Times {
  readonly zone: TimeZone;
  readonly #formats: Record<
    'minute' | 'second' | 'written' | 'day' | 'weekday',
    Intl.DateTimeFormat
  >;

  constructor(
    timeZone: string,
    locale = 'en-GB',
    private readonly localTimeLabel = 'local time',
  ) {
    // UTC only stops a formatter moving what is to be shown as it was written.
    const format = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
      new Intl.DateTimeFormat(locale, { timeZone: 'UTC', ...options });
    const zoned = { ...DAY, ...CLOCK, timeZone, timeZoneName: 'short' } as const;
    this.zone = new TimeZone(timeZone);
    this.#formats = {
      minute: format(zoned),
      second: format({ ...zoned, second: '2-digit' }),
      written: format({ ...DAY, ...CLOCK }),
      day: format(DAY),
      weekday: format({ dateStyle: 'full' }),
    };
  }

  /** On the shop's clock. Seconds tell changes apart. */
  at(instant: string, precision: 'minute' | 'second' = 'minute'): Html {
    const words = this.#formats[precision].format(new Date(instant));
    return element(instant, words.replace(/(?<=:\d\d) /, '\u00a0'));
  }

  /** On the carrier's clock, unless that is unknown, the shop's own, or just UTC. */
  ofScan(instant: string, localTime: string | null): Html {
    const parts = localTime && partsOf(localTime);
    if (!parts) return this.at(instant);
    const { date, clock, offset = '' } = parts;
    if (!clock) return this.day(date);
    const written = `${date}T${clock}`;
    if (/^(Z|.00:00)$/.test(offset) || (offset && written === this.zone.wallClock(instant))) {
      return this.at(instant);
    }
    const label = offset ? `UTC${offset.replace(/(?<=[-+])0|:00$/g, '')}` : this.localTimeLabel;
    return html`${element(written + offset, this.#formats.written.format(new Date(`${written}Z`)))}
      <span class="zone">${label}</span>`;
  }

  day(date: string): Html {
    return element(date, this.#formats.day.format(new Date(date)));
  }

  inFull(date: string): string {
    return this.#formats.weekday.format(new Date(date));
  }
}

function element(machineReadable: string, words: string): Html {
  return html`<time datetime="${machineReadable}">${words}</time>`;
}
