import { NEW_VERSION } from 'ordertrail/kernel';
import { describeCaller } from '../../application/access';
import type { Revision, Story } from '../../application/order-stories';
import { MINUTE_MS } from '../../domain/values/instant';
import { type Html, html } from '../../http/pages/html';
import type { Times } from '../../http/pages/times';
import type { Problem, ProblemCode } from '../../http/problem';
import { link, ORDERS } from '../paths';
import { counted, STATUS_WORDS, text } from '../words';
import { changeWords } from './change-words';
import { type Moment, onItsClock } from './clocks';

const WHY_NONE: Partial<Record<ProblemCode, string>> = {
  history_unavailable:
    'This service is set to keep only the present state of each order, so it has no history to show. Whoever runs it can turn history on.',
  store_unavailable:
    'The store that keeps the history is not answering. The order itself is up to date. Try again in a minute.',
  event_store_behind:
    'The event store has lost changes of this order. Whoever runs this service has to restore it.',
  unreadable_stream:
    'The history of this order is damaged. Whoever runs this service has to repair it.',
};

export function history({ count, page, pages, entries, chosen }: Story<Html>, path: string): Html {
  const to = (label: string, page: number): Html =>
    html`<a href="${link(path, { version: chosen?.event.version, page })}#history">${label}</a>`;

  return card(
    html`<p class="soft small">
        ${counted(count, 'change')}, latest first. Choose one to see the order as it was.
      </p>
      ${
        pages > 1 &&
        html`<nav class="links small" aria-label="Pages of the history">
          <span>Page ${String(page)} of ${String(pages)}</span>
          ${page > 1 && [to('Latest', 1), to('Later', page - 1)]}
          ${page < pages && [to('Earlier', page + 1), to('Earliest', pages)]}
        </nav>`
      }
      <ol class="changes" role="list">
        ${entries}
      </ol>`,
  );
}

export function noHistory({ code, message }: Problem): Html {
  return card(
    html`<p class="notice ${code !== 'history_unavailable' && 'warn'}">
      ${WHY_NONE[code] ?? message}
    </p>`,
  );
}

/** When it happened, when it was recorded if that differs, and by whom. */
export function stamp(revision: Revision, times: Times): Html {
  const { event } = revision;
  const recorded = times.at(event.occurredAt, 'second');
  const moment = whenItHappened(revision);
  const differs =
    moment && Math.abs(Date.parse(moment.occurredAt) - Date.parse(event.occurredAt)) >= MINUTE_MS;
  const when = differs ? html`${onItsClock(moment, times)} · recorded ${recorded}` : recorded;
  return html`${when} · ${author(event.caller)}`;
}

/** Nothing, where the caller gave no time. A carrier's history has that of its last new scan. */
function whenItHappened({ event, after, isOfCreation }: Revision): Moment | undefined {
  const { type, data } = event;
  const dated: Partial<Record<keyof Moment, string | null>> | undefined =
    type === 'CheckpointsChanged'
      ? data.added.findLast(({ checkpointId }) => !data.removed.includes(checkpointId))
      : 'occurredAt' in data
        ? data
        : undefined;
  if (dated?.occurredAt) return { occurredAt: dated.occurredAt, localTime: dated.localTime };
  // What an order came with is as old as the order, but a payment has a time of its own.
  const wasPlacedWith = isOfCreation && type !== 'TransactionRecorded';
  return wasPlacedWith ? { occurredAt: after.state.createdAt } : undefined;
}

function author(caller: string | null): Html {
  if (!caller) return html`no key`;
  const { kind, name } = describeCaller(caller);
  return html`${kind === 'user' ? 'by' : kind}&nbsp;<strong>${text(name)}</strong>`;
}

function card(content: Html): Html {
  return html`<section class="card" id="history">
    <h2>History</h2>
    ${content}
  </section>`;
}

export function historyEntry(revision: Revision, isChosen: boolean, times: Times): Html {
  const { event, before, after } = revision;
  const { status } = after.state;
  const skipped = event.version - (before?.version ?? NEW_VERSION);
  return html`<li>
    <a
      href="${link(`${ORDERS}/${after.id}`, { version: event.version })}"
      aria-current="${String(isChosen)}"
      >${changeWords(revision, times)}</a
    >
    ${status !== before?.state.status && html`<span class="badge ${status}">${STATUS_WORDS[status]}</span>`}
    <p class="soft small">${stamp(revision, times)}</p>
    ${
      event.type === 'OrderImported' &&
      html`<p class="notice small">
        This stands for ${skipped > 0 ? counted(skipped, 'change') : 'changes'} made while no
        history was kept. Only the outcome is known.
      </p>`
    }
  </li>`;
}
