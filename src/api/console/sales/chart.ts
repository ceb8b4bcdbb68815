import { type Html, html } from '../../pages/html';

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
  const ticks = ticksUpTo(Math.max(...bars.map(({ value }) => value)));
  const y = (value: number): number => BOTTOM - ((BOTTOM - TOP) * value) / ticks.at(-1)!;
  const x = (place: number): string => `${((100 * place) / bars.length).toFixed(3)}%`;
  // A few days do not get bars as wide as the page.
  const width = Math.min(0.76, bars.length / 10);

  const rule = (value: number): Html =>
    html`<line x2="100%" y1="${y(value).toFixed(0)}" y2="${y(value).toFixed(0)}" />
      <text x="-8" y="${(y(value) + 4).toFixed(0)}" text-anchor="end"
        >${COMPACT.format(value)}</text
      >`;
  const bar = ({ value, words }: Bar, index: number): Html => {
    const height = Math.max(BOTTOM - y(value), 1);
    return html`${
      value > 0 &&
      html`<rect
        x="${x(index + (1 - width) / 2)}"
        width="${x(width)}"
        y="${(BOTTOM - height).toFixed(1)}"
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

/** Round numbers, from zero to the first that is not below `most`. */
function ticksUpTo(most: number): number[] {
  if (most <= 0) return [0, 1];
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 4 >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
}
