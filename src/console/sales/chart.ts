import { type Html, html } from '../../http/pages/html';

export interface Bar {
  /** On the axis. */
  readonly label: string;
  readonly value: number;
  /** For a pointer that rests on it. */
  readonly words: string;
}

/** In pixels. Widths are percentages, so the chart fits any screen and its text keeps its size. */
const [TOP, BOTTOM, HEIGHT] = [10, 190, 216];
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export function barChart(bars: readonly Bar[], description: string): Html {
  const values = bars.map(({ value }) => value);
  const ticks = ticksAround(Math.min(0, ...values), Math.max(0, ...values));
  const [lowest, highest] = [ticks[0]!, ticks.at(-1)!];
  const y = (value: number): number =>
    BOTTOM - ((BOTTOM - TOP) * (value - lowest)) / (highest - lowest);
  const x = (place: number): string => `${((100 * place) / bars.length).toFixed(3)}%`;
  // A few days do not get bars as wide as the page.
  const width = Math.min(0.76, bars.length / 10);

  const rule = (value: number): Html =>
    html`<line
        class="${value === 0 && 'zero'}"
        x2="100%"
        y1="${y(value).toFixed(0)}"
        y2="${y(value).toFixed(0)}"
      />
      <text x="-8" y="${(y(value) + 4).toFixed(0)}" text-anchor="end"
        >${COMPACT.format(value)}</text
      >`;
  const bar = ({ value, words }: Bar, index: number): Html => {
    const height = Math.max(Math.abs(y(0) - y(value)), 1);
    return html`${
      value !== 0 &&
      html`<rect
        class="${value < 0 && 'below'}"
        x="${x(index + (1 - width) / 2)}"
        width="${x(width)}"
        y="${(y(0) - (value > 0 ? height : 0)).toFixed(1)}"
        height="${height.toFixed(1)}"
      >
        <title>${words}</title>
      </rect>`
    }`;
  };
  const every = Math.ceil(bars.length / 8);
  // Every other label is left out on a narrow screen.
  const label = ({ label }: Bar, index: number): Html =>
    html`${
      index % every === 0 &&
      html`<text
        class="${(index / every) % 2 === 1 && 'minor'}"
        x="${x(index + 0.5)}"
        y="${String(HEIGHT - 6)}"
        text-anchor="middle"
        >${label}</text
      >`
    }`;
  return html`<div class="chart">
    <svg role="img" aria-label="${description}" width="100%" height="${String(HEIGHT)}">
      ${ticks.map(rule)} ${bars.map(bar)} ${bars.map(label)}
    </svg>
  </div>`;
}

/** Round numbers that take in both values, of which one may be zero. */
function ticksAround(least: number, most: number): number[] {
  const span = most - least;
  if (span === 0) return [0, 1];
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 4 >= span) ?? 10);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, n) => (first + n) * step);
}
