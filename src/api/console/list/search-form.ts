import { ORDER_STATUSES } from '../../../domain/order/order-state';
import { type Html, html } from '../../pages/html';
import type { FieldError } from '../../problem';
import { CONSOLE } from '../paths';
import { STATUS_WORDS } from '../words';

/** The parameters as they came, right or wrong. */
export type Typed = Readonly<Record<string, string | undefined>>;

const DATES = { createdFrom: 'Placed from', createdTo: 'Placed until' };
const EXACT = {
  trackingNumber: 'Tracking number',
  reference: 'Reference',
  email: 'E-mail address',
  customerId: 'Customer id',
  carrierTrackingNumber: "Carrier's number",
};
const LABELS: Record<string, string> = { q: 'Search', status: 'Status', ...DATES, ...EXACT };

export function isNarrowed(typed: Typed): boolean {
  return [...Object.keys(LABELS), 'deleted'].some((name) => typed[name]?.trim());
}

export function searchForm(typed: Typed, errors: readonly FieldError[] = []): Html {
  const field = (name: string, type: string): Html =>
    html`<div>
      <label for="${name}">${LABELS[name]}</label>
      <input
        id="${name}"
        name="${name}"
        type="${type}"
        value="${typed[name]}"
        spellcheck="false"
        aria-invalid="${String(errors.some((error) => error.field === name))}"
      />
    </div>`;
  // A date picker would drop a time of day that came in a link.
  const date = (name: string): Html =>
    field(name, /^(\d{4}-\d\d-\d\d)?$/.test(typed[name] ?? '') ? 'date' : 'text');
  const status = typed.status?.trim().toLowerCase();

  return html`<form class="card" action="${CONSOLE}" role="search" autocomplete="off">
    <label for="q">Search</label>
    <div class="row">
      <input
        id="q"
        name="q"
        type="search"
        value="${typed.q}"
        spellcheck="false"
        aria-describedby="hint"
      />
      <button>Find</button>
    </div>
    <p class="soft small" id="hint">
      A whole tracking number, reference, e-mail address, customer id or carrier's number.
    </p>
    <div class="filters">
      <div>
        <label for="status">Status</label>
        <select id="status" name="status">
          <option value="">Any</option>
          ${ORDER_STATUSES.map((one) => html`<option value="${one}" ${one === status && 'selected'}>${STATUS_WORDS[one]}</option>`)}
        </select>
      </div>
      ${Object.keys(DATES).map(date)}
      <label class="tick"
        ><input type="checkbox" name="deleted" value="only" ${typed.deleted && 'checked'} /> Deleted
        only</label
      >
    </div>
    <details ${Object.keys(EXACT).some((name) => typed[name]) && 'open'}>
      <summary>Filter by one field</summary>
      <div class="filters">${Object.keys(EXACT).map((name) => field(name, 'text'))}</div>
    </details>
    ${errors.map(({ field, message }) => html`<p class="notice bad" role="alert">“${Object.hasOwn(LABELS, field) ? LABELS[field] : field}” ${message}.</p>`)}
  </form>`;
}
