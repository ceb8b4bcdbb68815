import { type Html, html } from '../../http/pages/html';
import type { FieldError } from '../../http/problem';
import { CONSOLE } from '../paths';
import { CHOICES, choiceWords, DATES, EXACT, labelOf, type Typed } from './filters';

export function searchForm(typed: Typed, errors: readonly FieldError[] = []): Html {
  const isInvalid = (name: string): string => String(errors.some(({ field }) => field === name));
  const field = (name: string, type = 'text'): Html =>
    html`<div>
      <label for="${name}">${labelOf(name)}</label>
      <input
        id="${name}"
        name="${name}"
        type="${type}"
        value="${typed[name]}"
        spellcheck="false"
        aria-invalid="${isInvalid(name)}"
      />
    </div>`;
  // A date picker would drop a time of day that came in a link.
  const date = (name: string): Html =>
    field(name, /^(\d{4}-\d\d-\d\d)?$/.test(typed[name] ?? '') ? 'date' : 'text');
  const choice = (name: string, none: string, chosen = typed[name]?.toLowerCase()): Html => {
    // A link can bring several statuses, which then make a choice of their own.
    const values = new Set([...Object.keys(CHOICES[name] ?? {}), ...(chosen ? [chosen] : [])]);
    return html`<div>
      <label for="${name}">${labelOf(name)}</label>
      <select id="${name}" name="${name}" aria-invalid="${isInvalid(name)}">
        <option value="">${none}</option>
        ${[...values].map((one) => html`<option value="${one}" ${one === chosen && 'selected'}>${choiceWords(name, one)}</option>`)}
      </select>
    </div>`;
  };
  const tick = (name: string, value: string): Html =>
    html`<label class="tick"
      ><input type="checkbox" name="${name}" value="${value}" ${typed[name] && 'checked'} />
      ${labelOf(name)}</label
    >`;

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
        aria-invalid="${isInvalid('q')}"
      />
      <button>Find</button>
    </div>
    <p class="soft small" id="hint">
      A name, phone number, postcode or e-mail address, or any number or link that the customer has.
    </p>
    <div class="filters">
      ${choice('status', 'Any')} ${choice('paymentStatus', 'Any')} ${Object.keys(DATES).map(date)}
      ${field('currency')}
      ${choice('sort', 'Newest first', typed.sort?.toLowerCase().replace(/^newest$/, ''))}
      ${tick('unshipped', 'true')} ${tick('deleted', 'only')}
    </div>
    <details ${Object.keys(EXACT).some((name) => typed[name]) && 'open'}>
      <summary>Filter by one field</summary>
      <div class="filters">${Object.keys(EXACT).map((name) => field(name))}</div>
    </details>
    ${errors.map(({ field, message }) => html`<p class="notice bad" role="alert">“${labelOf(field)}” ${message}.</p>`)}
  </form>`;
}
