import type { Page } from '../../http/pages/document';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import { cardsOf } from '../order/cards';
import { ORDERS } from '../paths';
import { badges } from '../words';
import { type CardName, hindranceTo, tryOut, wordingOf } from './action';
import { allHidden, controls, hidden } from './controls';
import type { FormCase, Found, Task } from './form-case';
import { changedCards, digestsOf } from './meanwhile';
import { mistakesIn } from './mistakes';
import { changeList, notice, summary } from './notices';
import { CARRIED, type SentForm } from './sent-form';

export function formPage(task: Task, formCase: FormCase, times: Times): Page {
  const { order, sent, meanwhile, problem, isReopened, isSpent } = formCase;
  const seen = digestsOf(order, times);
  const changed = changedCards(sent?.entries.get(CARRIED.seen) ?? '', seen);
  const isUnsaved = sent && (isReopened ?? problem ?? meanwhile);
  const content = html`${notice(task, formCase, changed)} ${form(task, formCase, seen, times)}`;
  const lead = isSpent ? 'Saved before: ' : isUnsaved ? 'Not saved: ' : '';
  return taskPage(task, formCase, { lead, content, changed }, times);
}

/** In place of a form that has been saved, and to which Back or another tab has led. */
export function savedPage(task: Task, found: Found, times: Times): Page {
  const content = html`<div class="notice good report" role="status">
      <h2>This form has been saved</h2>
      <p>It was saved with the values that were sent first. For other values, open a new form.</p>
      ${found.meanwhile && changeList(found.meanwhile)}
    </div>
    <p class="buttons">
      ${back(task, 'Back to the order')}
      ${!hindranceTo(task.action, found.order, task.entryId) && html`<a href="${task.path}">Open a new form</a>`}
    </p>`;
  return taskPage(task, found, { lead: 'Saved: ', content, changed: [] }, times);
}

function taskPage(
  { action, entryId }: Task,
  { order, items, meanwhile }: Found,
  { lead, content, changed }: { lead: string; content: Html; changed: readonly CardName[] },
  times: Times,
): Page {
  const { state } = order;
  const cards = cardsOf({ now: state, was: meanwhile?.was ?? state }, state, times, items);
  const entry = action.entry?.(state, entryId);
  const { title } = wordingOf(action, state);
  return {
    title: `${lead}${title} · Order ${state.trackingNumber}`,
    content: html`<p class="heading trail">
        <a href="${ORDERS}/${order.id}"
          >Order <span class="number">${state.trackingNumber}</span></a
        >
        ${badges(state)}
      </p>
      <h1>${title}${entry && html` <span class="soft">${entry}</span>`}</h1>
      <div class="task">
        <section class="card">${content}</section>
        <div>${[...new Set([...changed, action.card])].map((name) => cards[name])}</div>
      </div>`,
  };
}

function form(task: Task, formCase: FormCase, seen: string, times: Times): Html {
  const { action, entryId, path } = task;
  const { order, version, id, sent, problem, question, isSpent, furtherId } = formCase;
  const { button, advice } = wordingOf(action, order.state);
  if (sent && question) {
    return action.warning
      ? warn(task, button, question, sent.entries)
      : askAboutDoubt(task, question, sent.entries);
  }

  const parts = action.fields?.(order.state, entryId, times.zone) ?? [];
  const mistakes = problem ? mistakesIn(problem, parts, order.state) : [];
  const fields = controls(parts, {
    sent,
    mistakes: new Map(mistakes.map((mistake) => [mistake.field, mistake])),
    currency: order.state.currency.code,
    timeZone: times.zone.name,
  });
  const hindrance = hindranceTo(action, order, entryId);
  if (hindrance) {
    return html`<p class="notice bad">The order does not allow this now. ${hindrance}</p>
      ${sent && fields}
      <p class="buttons">${back(task, 'Back to the order')}</p>`;
  }

  const carried = new Map([
    [CARRIED.version, String(version)],
    [CARRIED.id, id],
    [CARRIED.caller, formCase.caller ?? ''],
  ]);
  if (version === order.version) carried.set(CARRIED.seen, seen);
  if (action.warning && parts.length === 0) {
    const outlook = action.warning(tryOut(action, order, {}, entryId), order.state);
    return html`${summary(mistakes)} ${warn(task, button, outlook, carried)}`;
  }
  return html`${summary(mistakes)}
    <form action="${path}" method="post" autocomplete="off">
      ${advice && html`<p class="soft">${advice}</p>`} ${allHidden(carried)} ${fields}
      ${isSpent && furtherId && furtherChange(furtherId)}
      <p class="buttons">
        <button>${action.warning ? 'Continue' : button}</button>
        ${back(task, 'Back to the order')}
      </p>
    </form>`;
}

/** It comes after the hidden id, and so replaces that once it is ticked. No mere click saves twice. */
function furtherChange(id: string): Html {
  return html`<div class="field is-checkbox">
    <label for="further">Save this as a further change, on top of the one that is saved</label>
    <div class="control">
      <input id="further" type="checkbox" name="${CARRIED.id}" value="${id}" required />
    </div>
  </div>`;
}

function warn(
  task: Task,
  button: string,
  warning: Html,
  entries: ReadonlyMap<string, string>,
): Html {
  return html`<form class="asking" action="${task.path}" method="post">
    <h2>This cannot be undone</h2>
    ${warning} ${allHidden(entries)} ${hidden(CARRIED.confirmed, 'yes')}
    <p class="buttons">
      <button class="${task.action.isGrave && 'grave'}">${button}</button>
      ${back(task, 'No, back to the order')}
    </p>
  </form>`;
}

function askAboutDoubt(task: Task, doubt: Html, entries: ReadonlyMap<string, string>): Html {
  return html`<form class="asking" action="${task.path}" method="post">
    ${doubt} ${allHidden(entries)} ${hidden(CARRIED.confirmed, 'yes')}
    <p class="buttons">
      <button>Yes, change the earlier one</button>
      <button class="quiet" name="${CARRIED.revised}" value="yes">No, back to the form</button>
    </p>
  </form>`;
}

/** For when a store fails, and so not even the order can be shown. */
export function resendPage(task: Task, sent: SentForm, requestId: string): Page {
  return {
    title: `Perhaps not saved: ${task.action.title}`,
    content: html`<form class="card alone" action="${task.path}" method="post">
      <h1>This may not have been saved</h1>
      <p>
        The service could not finish “${task.action.title}”. What you typed is kept here. Send it
        again in a minute: if it was saved after all, it is not saved twice.
      </p>
      ${allHidden(sent.entries)}
      <p class="buttons"><button>Send it again</button> ${back(task, 'Back to the order')}</p>
      <p class="soft small">
        In the log, this is request <span class="number">${requestId}</span>.
      </p>
    </form>`,
  };
}

function back({ orderId }: Task, words: string): Html {
  return html`<a href="${ORDERS}/${orderId}">${words}</a>`;
}
