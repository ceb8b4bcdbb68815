import { Pace } from '../../application/pace';
import { datesOf, type Period } from '../../application/sales-reports';
import type { Page } from '../../http/pages/document';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { TakingsView } from '../../api/reports/sales-view';
import { fact } from '../order/marks';
import { JOURNAL_CSV, link } from '../paths';
import { counted, text } from '../words';
import { barChart } from './chart';
import { difference, negated, taxOnTop } from './differences';
import { periodForm, type Refusal } from './period';

const SHORT_DAY = new Intl.DateTimeFormat('en-GB', {
  day: 'numeric',
  month: 'short',
  timeZone: 'UTC',
});

export async function salesPage(
  period: Period,
  report: readonly TakingsView[] | Refusal,
  times: Times,
): Promise<Page> {
  const isRefused = 'errors' in report;
  // Each currency has a chart of up to 366 days, and can have thousands of taxes.
  const cards = await new Pace().map(isRefused ? [] : report, (one) => takings(one, period, times));
  return {
    title: 'Sales',
    content: html`<div class="heading">
        <h1>Sales</h1>
        ${!isRefused && report[0] && html`<a href="${link(JOURNAL_CSV, period)}" download>Download the journal (CSV)</a>`}
      </div>
      ${periodForm(period, isRefused ? report.errors : [], times.zone)}
      ${isRefused && report.notice && html`<p class="notice warn" role="alert">${report.notice}</p>`}
      ${!isRefused && (report[0] ? cards : nothing())}
      <p class="soft small footnote">
        Each change counts on its own day: a sale, an edit, a credit, a cancellation or a payment.
        So a figure can be negative, and the past stays as it is. The days are the shop's
        (${times.zone.name}).
      </p>`,
  };
}

function nothing(): Html {
  return html`<section class="card empty">
    <h2>There are no sales on these days</h2>
    <p class="soft">Nor is there a credit, a payment or a refund.</p>
  </section>`;
}

function takings(view: TakingsView, period: Period, times: Times): Html {
  const { currency, orders, cancelled, taxes, days } = view;
  const figure = (term: string, amount: string): Html =>
    fact(term, html`${grouped(amount)} <span class="soft small">${currency}</span>`);
  return html`<section class="card takings">
    <h2>Sales in ${currency}</h2>
    <dl class="figures">
      ${fact('Orders', html`${grouped(String(orders))}${cancelled > 0 && html` <span class="soft small">after ${grouped(String(cancelled))} cancelled</span>`}`)}
      ${figure('Total', view.total)} ${figure('Captured', view.captured)}
      ${figure('Refunded', view.refunded)}
    </dl>
    ${days[0] && chart(view, period, times)}
    <div class="tables">
      ${table(
        ['Orders', currency],
        [
          ['Items', view.subtotal],
          ['Shipping', view.shipping],
          ['Fees', view.fees],
          ['Discounts', negated(view.discounts)],
          ['Tax on top', taxOnTop(view)],
          ['Total', view.total],
        ],
      )}
      ${table(
        ['Of the total', currency],
        [
          ['Tax in the prices', difference(view.tax, taxOnTop(view))],
          ['Credited', view.credited],
          ['Total less credited', difference(view.total, view.credited)],
        ],
      )}
      ${table(
        ['Payments', currency],
        [
          ['Captured', view.captured],
          ['Refunded', view.refunded],
          ['Charged back', view.chargedBack],
        ],
      )}
      ${taxes[0] && taxTable(view)}
    </div>
    ${
      days[0] &&
      html`<details>
        <summary>The days in ${currency}, as a table</summary>
        ${table(
          ['Day', 'Orders', 'Total'],
          days.map(({ date, orders, total }) => [times.day(date), String(orders), total]),
        )}
      </details>`
    }
  </section>`;
}

/** It is wider than a phone, and so scrolls by itself. */
function taxTable({ currency, taxes }: TakingsView): Html {
  const rows = taxes.map(({ rate, jurisdiction, base, amount, creditedBase, credited }): Row => [
    html`${jurisdiction && html`${text(jurisdiction)}: `}${rate === null ? 'None given' : `${rate}%`}`,
    ...[base, amount, creditedBase, credited, difference(amount, credited)],
  ]);
  return html`<div class="taxes" role="region" aria-label="Taxes in ${currency}" tabindex="0">
    ${table(['Tax rate', 'Base', 'Tax', 'Credited base', 'Credited', 'Due'], rows)}
  </div>`;
}

function chart({ currency, days }: TakingsView, period: Period, times: Times): Html {
  const byDate = new Map(days.map((day) => [day.date, day]));
  const bars = datesOf(period).map((date) => {
    const { orders = 0, total = '0' } = byDate.get(date) ?? {};
    const words = `${times.inFull(date)}: ${grouped(total)} ${currency}, ${counted(orders, 'order')}`;
    return { label: SHORT_DAY.format(new Date(date)), value: Number(total), words };
  });
  const best = bars.reduce((most, bar) => (bar.value > most.value ? bar : most));
  return html`<h3>Total by day</h3>
    ${barChart(bars, `The total of each day in ${currency}. The highest is ${best.words}.`)}`;
}

type Row = readonly [name: Html | string, ...figures: string[]];

function table([subject, ...columns]: readonly string[], rows: readonly Row[]): Html {
  return html`${
    rows.length > 0 &&
    html`<table class="sums">
      <thead>
        <tr>
          <th scope="col">${subject}</th>
          ${columns.map((column) => html`<th scope="col" class="amount">${column}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          ([name, ...figures]) =>
            html`<tr>
              <th scope="row">${name}</th>
              ${figures.map((figure) => html`<td class="amount">${grouped(figure)}</td>`)}
            </tr>`,
        )}
      </tbody>
    </table>`
  }`;
}

/** With thin spaces, which no country reads as a decimal mark. */
function grouped(amount: string): string {
  const spaced = amount.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, '\u202f'));
  return spaced.replace('-', '−');
}
