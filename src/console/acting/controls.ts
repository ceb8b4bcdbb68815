import { type Html, html } from '../../http/pages/html';
import { text } from '../words';
import type { Field, Group, Part } from './fields';
import { CARRIED, type Mistake, type SentForm } from './sent-form';

export interface Filling {
  readonly sent: SentForm | undefined;
  /** By field. */
  readonly mistakes: ReadonlyMap<string, Mistake>;
  readonly currency: string;
  readonly timeZone: string;
}

/** Text with a fitting keyboard. A browser's own checks of these are not the API's. */
const KEYBOARDS: Partial<Record<string, string>> = {
  email: 'email',
  tel: 'tel',
  url: 'url',
  amount: 'decimal',
  quantity: 'numeric',
};

/** A picker drops a value that it cannot show, so such a one is shown as text. */
const PICKERS: Partial<Record<string, readonly [type: string, shows: RegExp]>> = {
  date: ['date', /^(\d{4}-\d\d-\d\d)?$/],
  time: ['datetime-local', /^(\d{4}-\d\d-\d\dT\d\d:\d\d)?$/],
};

export function idOf(name: string): string {
  return `field-${name}`;
}

export function hidden(name: string, value: string): Html {
  return html`<input type="hidden" name="${name}" value="${value}" />`;
}

export function allHidden(entries: ReadonlyMap<string, string>): Html[] {
  return Array.from(entries, ([name, value]) => hidden(name, value));
}

export function controls(parts: readonly Part[], filling: Filling): Html[] {
  return parts.map((part) => ('members' in part ? group(part, filling) : field(part, filling)));
}

function group({ name, label, hint, members }: Group, filling: Filling): Html {
  const id = idOf(name);
  const mistake = filling.mistakes.get(name);
  return html`${
    members.length > 0 &&
    html`<fieldset class="group" id="${id}" ${mistake && html`aria-describedby="${id}-mistake"`}>
      <legend>${label}</legend>
      ${hint && html`<p class="soft small">${hint}</p>`}
      ${mistake && html`<p class="mistake" id="${id}-mistake">${text(mistake.message)}</p>`}
      ${members.map((member) => field(member, filling, true))}
    </fieldset>`
  }`;
}

function field(field: Field, filling: Filling, isMember = false): Html {
  const { name, label, type, stored, most, isRequired } = field;
  const { sent, currency, timeZone } = filling;
  const id = idOf(name);
  const mistake = filling.mistakes.get(name);
  const value = sent?.valueOf(field) ?? stored ?? field.suggested ?? '';
  const storedWords =
    field.choices?.find(([one]) => one === stored)?.[1] ??
    (type === 'time' ? stored?.replace('T', ' ') : stored);
  const notes = Object.entries({
    hint:
      type === 'time'
        ? `On the shop's clock (${timeZone}). Blank ${stored ? 'leaves it as it is' : 'means now'}.`
        : field.hint,
    unit: type === 'amount' ? currency : most !== undefined && `of ${most}`,
    clash:
      sent?.clashesAt(field) &&
      `Meanwhile this was ${stored ? `set to: ${storedWords}` : 'cleared'}`,
    mistake: mistake?.message,
  }).filter(([, words]) => words);
  const note = (kind: string): Html[] =>
    notes
      .filter(([one]) => one === kind)
      .map(([, words]) => html`<p class="${kind}" id="${id}-${kind}">${words}</p>`);
  const attributes = html`id="${id}" name="${name}" aria-required="${String(isRequired ?? false)}"
  aria-invalid="${String(mistake !== undefined)}"
  ${notes.length > 0 && html`aria-describedby="${notes.map(([kind]) => `${id}-${kind}`).join(' ')}"`}`;

  return html`<div class="field ${type && `is-${type}`}">
    <label for="${id}"
      >${text(label)}${!isRequired && !isMember && type !== 'checkbox' && html` <span class="soft small">optional</span>`}</label
    >
    ${note('hint')} ${note('clash')} ${note('mistake')}
    <div class="control">${control(field, value, attributes)} ${note('unit')}</div>
    ${stored !== undefined && hidden(CARRIED.was(name), stored ?? '')} ${question(field, filling)}
  </div>`;
}

function control({ type, choices, isRequired }: Field, value: string, attributes: Html): Html {
  if (choices) {
    const isChosen = choices.some(([one]) => one === value);
    // The only choice is made already, unless it would replace one that is no longer on offer.
    const needsBlank = !isRequired || (!isChosen && (choices.length > 1 || value !== ''));
    return html`<select ${attributes}>
      ${needsBlank && html`<option value="">${isRequired ? 'Choose…' : 'None'}</option>`}
      ${choices.map(([one, words]) => html`<option value="${one}" ${one === value && 'selected'}>${words}</option>`)}
    </select>`;
  }
  if (type === 'checkbox')
    return html`<input ${attributes} type="checkbox" value="yes" ${value && 'checked'} />`;
  // An input would drop the line ends of what the API has stored.
  if (type === 'lines' || /[\r\n]/.test(value)) {
    return html`<textarea ${attributes} rows="4" dir="auto">${value}</textarea>`;
  }
  const [picker, shows] = PICKERS[type ?? ''] ?? [];
  return html`<input
    ${attributes}
    type="${shows?.test(value) ? picker : 'text'}"
    inputmode="${KEYBOARDS[type ?? ''] ?? 'text'}"
    value="${value}"
    dir="auto"
    spellcheck="false"
  />`;
}

/** Asks which of its readings an amount has. An answer is carried on while other mistakes are mended. */
function question({ name }: Field, { mistakes, sent }: Filling): Html {
  const readings = mistakes.get(name)?.readings;
  const meant = CARRIED.meant(name);
  const answer = sent?.entries.get(meant);
  if (!readings) return html`${answer && hidden(meant, answer)}`;
  return html`<fieldset class="readings">
    <legend>Do you mean</legend>
    ${readings.map(
      ([amount, words]) =>
        html`<label><input type="radio" name="${meant}" value="${amount}" /> ${words}</label>`,
    )}
  </fieldset>`;
}
