import type { Period } from '../../application/sales-reports';
import type { TimeZone } from '../../application/time-zone';
import { DAY_MS, isPlainDate } from '../../domain/values/instant';
import { type Html, html } from '../../http/pages/html';
import type { FieldError } from '../../http/problem';
import { link, SALES } from '../paths';

export interface Refusal {
  readonly errors: readonly FieldError[];
  /** Why there is no report, if the days are not at fault. */
  readonly notice?: string;
}

const LABELS = { from: 'First day', to: 'Last day' } as const;

export function todayIn(zone: TimeZone): string {
  return zone.wallClock(new Date().toISOString()).slice(0, 10);
}

export function daysBefore(date: string, days: number): string {
  return new Date(Date.parse(date) - days * DAY_MS).toISOString().slice(0, 10);
}

function usualPeriods(today: string): Record<string, Period> {
  const firstOfMonth = (date: string): string => `${date.slice(0, 8)}01`;
  const endOfLastMonth = daysBefore(firstOfMonth(today), 1);
  return {
    'Last 7 days': { from: daysBefore(today, 6), to: today },
    'Last 30 days': { from: daysBefore(today, 29), to: today },
    'This month': { from: firstOfMonth(today), to: today },
    'Last month': { from: firstOfMonth(endOfLastMonth), to: endOfLastMonth },
    'This year': { from: `${today.slice(0, 4)}-01-01`, to: today },
  };
}

export function periodForm(period: Period, errors: readonly FieldError[], zone: TimeZone): Html {
  const field = (name: keyof Period): Html => {
    const error = errors.find(({ field }) => field === name);
    // A date picker would drop what is no date, and leave the message without its cause.
    const isDate = isPlainDate(period[name]);
    return html`<div>
      <label for="${name}">${LABELS[name]}</label>
      <input
        id="${name}"
        name="${name}"
        type="${isDate ? 'date' : 'text'}"
        value="${period[name]}"
        ${error && html`aria-invalid="true" aria-describedby="${name}-mistake"`}
      />
    </div>`;
  };
  const mistake = ({ field, message }: FieldError): Html =>
    html`<p class="notice bad" id="${field}-mistake" role="alert">
      ${LABELS[field as keyof Period]} ${message.replace(/than from$/, 'than the first')}.
    </p>`;
  const ready = ([name, { from, to }]: [string, Period]): Html =>
    html`<a
      href="${link(SALES, { from, to })}"
      aria-current="${String(from === period.from && to === period.to)}"
      >${name}</a
    >`;
  return html`<form class="card period" action="${SALES}">
    <div class="row">${field('from')} ${field('to')} <button>Show</button></div>
    <nav class="links" aria-label="Periods">
      ${Object.entries(usualPeriods(todayIn(zone))).map(ready)}
    </nav>
    ${errors.map(mistake)}
  </form>`;
}
