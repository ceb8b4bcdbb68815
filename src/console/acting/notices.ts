import { type Html, html } from '../../http/pages/html';
import { text } from '../words';
import type { CardName } from './action';
import { idOf } from './controls';
import type { FormCase, Task } from './form-case';
import type { Meanwhile } from './meanwhile';
import type { Mistake } from './sent-form';

// What stands above a form that has come back.

const AND = new Intl.ListFormat('en-GB');

/** What the sender has to know before going on, other than their mistakes. */
export function notice(
  { path }: Task,
  formCase: FormCase,
  changed: readonly CardName[],
): Html | undefined {
  const { sent, meanwhile, isReopened, isSpent } = formCase;
  const report = (heading: string, advice: Html | string): Html =>
    html`<div class="notice warn report" role="alert" tabindex="-1" autofocus>
      <h2>${heading}</h2>
      ${meanwhile && changeList(meanwhile)}
      ${!isSpent && changed[0] && html`<p>This page shows the change, in the ${AND.format(changed)}.</p>`}
      <p>${advice}</p>
    </div>`;

  if (isSpent) {
    const advice =
      'It was sent once more with the different values below, and that changed nothing.';
    return report('This form has been saved already', advice);
  }
  if (isReopened && !sent)
    return report('This is a new form', 'What was typed before the sign-in is no longer kept.');
  const advice = isReopened
    ? 'Your sign-in had to be checked first. What you typed is kept, so send the form again.'
    : 'Anything that you typed is kept. Check whether it is still needed.';
  if (!meanwhile) return isReopened ? report('Nothing is saved yet', advice) : undefined;
  return sent
    ? report('Not saved: the order has changed since this form was opened', advice)
    : report(
        'The order has changed since this form was opened',
        html`To start from the order as it is now, <a href="${path}">open a new form</a>.`,
      );
}

export function changeList({ changes, isCutShort }: Meanwhile): Html {
  return html`${isCutShort && html`<p>These are the latest changes. The order's history has the rest.</p>`}
  ${
    changes.length > 0 &&
    html`<ul>
      ${changes}
    </ul>`
  }`;
}

export function summary(mistakes: readonly Mistake[]): Html {
  const line = ({ field, message }: Mistake): Html =>
    html`<li>${field ? html`<a href="#${idOf(field)}">${text(message)}</a>` : text(message)}</li>`;
  return html`${
    mistakes.length > 0 &&
    html`<div class="notice bad report" role="alert" tabindex="-1" autofocus>
      <h2>Nothing is saved yet</h2>
      <ul>
        ${mistakes.map(line)}
      </ul>
    </div>`
  }`;
}
