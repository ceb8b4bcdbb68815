import type { StoreReport } from 'ordertrail/kernel';
import type { WebhookReport } from '../application/ports/webhook-health';
import type { StoresReport, UnfinishedOrderErasure } from '../application/store-queries';
import { progressInWords } from '../application/switch-words';
import type { Page } from '../http/pages/document';
import { html, type Html } from '../http/pages/html';
import type { Times } from '../http/pages/times';
import { STORES } from './paths';
import { counted, text } from './words';

const KIND_WORDS: Record<string, string> = {
  sqlite: 'SQLite',
  postgres: 'PostgreSQL',
  mssql: 'SQL Server',
  eventstoredb: 'EventStoreDB',
};
const UNKNOWN = html`<p class="soft">Not known while the database is down.</p>`;

export function storesPage(report: StoresReport, times: Times): Page {
  const { mode, ready, lastError, webhooks } = report;
  return {
    title: 'Stores',
    content: html`<div class="heading">
        <h1>Stores</h1>
        <p class="standing">${ready ? badge('good', 'Ready') : badge('bad', 'Not ready')}</p>
        <p class="links">
          <span class="soft">As of ${times.at(new Date().toISOString(), 'second')}</span>
          <a href="${STORES}">Refresh</a>
        </p>
      </div>
      ${switching(report)}
      <section class="card">
        <h2>Mode: ${mode}</h2>
        ${picture(report)}
      </section>
      <section class="card">
        <h2>Work that waits</h2>
        ${waiting(report)}
      </section>
      <section class="card">
        <h2>Webhooks</h2>
        ${webhooks ? endpoints(webhooks, times) : UNKNOWN}
      </section>
      ${
        lastError &&
        html`<section class="card">
          <h2>This instance's last error</h2>
          <p>${text(lastError.message)}</p>
          <p class="soft small">${times.at(lastError.at, 'second')}</p>
        </section>`
      }`,
  };
}

/** The truth comes first, and an arrow leads to the store that follows it. */
function picture(report: StoresReport): Html {
  const { mode, truth, database, eventStore, backlog, switchProgress } = report;
  const rows = store(
    'Rows',
    database,
    truth === 'database' ? 'The truth' : 'A read model, for lists',
  );
  if (!eventStore) {
    return html`<div class="picture">
      ${rows}
      <p class="flow none">Nothing flows</p>
      <div class="store absent">
        <h3>Events</h3>
        <p class="soft">
          ${switchProgress?.running ? 'The switch is beginning to keep them.' : 'None are kept, so changes leave no history.'}
        </p>
      </div>
    </div>`;
  }
  const copy =
    mode === 'state' ? 'A copy, incomplete until the switch ends' : 'A copy, for history';
  const events = store('Events', eventStore, truth === 'eventStore' ? 'The truth' : copy);
  const [first, what, second] =
    truth === 'database'
      ? [rows, 'Each change is copied as events', events]
      : [events, 'Each event updates the rows', rows];
  const how =
    eventStore.location === 'embedded'
      ? 'in the same transaction'
      : backlog && `${counted(backlog.events, 'event')} on the way`;
  return html`<div class="picture">
    ${first}
    <p class="flow ${!(database.available && eventStore.available) && 'stopped'}">
      ${what} <span class="soft small">${how}</span>
    </p>
    ${second}
  </div>`;
}

function store(name: string, { kind, location, available }: StoreReport, role: string): Html {
  return html`<div class="store">
    <p class="role small">${role}</p>
    <h3>${name} in ${KIND_WORDS[kind] ?? kind}</h3>
    <p class="soft small">${location === 'embedded' ? 'Tables in the same database' : location}</p>
    <p>${available ? badge('good', 'Available') : badge('bad', 'Not available')}</p>
  </div>`;
}

function switching({ mode, switchingTo, switchProgress: progress }: StoresReport): Html | false {
  if (!progress) return false;
  const { running, live, done, total } = progress;
  const remedy = live
    ? html`Run <code>ordertrail switch ${switchingTo}</code> to finish it, or
        <code>ordertrail switch ${mode}</code> to call it off.`
    : html`Start the service again with that switch's settings to finish it.`;
  // A bar with no value moves, as if something were happening.
  const bar = total
    ? html`<progress id="switch" value="${String(done)}" max="${String(total)}"></progress>`
    : running && html`<progress id="switch"></progress>`;
  return html`<section class="card past">
    <h2>
      ${running !== null && (running ? badge('good', 'Running') : badge('bad', 'Interrupted'))}
      Switching from ${mode} to ${switchingTo}
    </h2>
    ${bar ? html`<label for="switch">${progressInWords(progress)}</label> ${bar}` : html`<p>${progressInWords(progress)}</p>`}
    ${running === false && html`<p class="notice">No process is at work on it, and the mode is still ${mode}. ${remedy}</p>`}
    ${running === null && html`<p class="notice">That is the last that this instance heard before the database went down.</p>`}
  </section>`;
}

function waiting({ backlog, unfinishedErasures }: StoresReport): Html {
  if (!backlog || !unfinishedErasures) return UNKNOWN;
  const { events, oldestAgeSeconds, blockedStreams } = backlog;
  const erasure = ({ place, location, orders }: UnfinishedOrderErasure): Html =>
    html`<p>
      ${counted(orders, 'order')} in
      ${place === 'database' ? 'the database' : (location ?? 'an earlier event store')}
    </p>`;
  return html`<dl>
    <div>
      <dt>Backlog</dt>
      <dd>
        ${events > 0 ? `${counted(events, 'event')}, the oldest for ${age(oldestAgeSeconds ?? 0)}` : 'None'}
      </dd>
    </div>
    <div>
      <dt>Blocked streams</dt>
      <dd>
        ${blockedStreams > 0 ? html`${String(blockedStreams)}: run <code>ordertrail verify</code>` : 'None'}
      </dd>
    </div>
    <div>
      <dt>Unfinished erasures</dt>
      <dd>${unfinishedErasures.length > 0 ? unfinishedErasures.map(erasure) : 'None'}</dd>
    </div>
  </dl>`;
}

function endpoints(webhooks: readonly WebhookReport[], times: Times): Html {
  if (webhooks.length === 0) return html`<p class="soft">None is set.</p>`;
  return html`${webhooks.map(
    (webhook) =>
      html`<h3>${webhook.name} ${standing(webhook)}</h3>
        <dl>
          <div>
            <dt>Lag</dt>
            <dd>
              ${webhook.lag > 0 ? `${counted(webhook.lag, 'change')}, the oldest for ${age(webhook.lagSeconds)}` : 'None'}
            </dd>
          </div>
          <div>
            <dt>Being retried</dt>
            <dd>${String(webhook.retrying)}</dd>
          </div>
          <div>
            <dt>Given up on</dt>
            <dd>${String(webhook.failed)}</dd>
          </div>
          <div>
            <dt>Missed</dt>
            <dd>${String(webhook.missed)}</dd>
          </div>
        </dl>
        ${trouble(webhook, times)}
        ${webhook.missed > 0 && notice(html`Missed changes left the feed before their turn came, and cannot be sent.`)}`,
  )}`;
}

function trouble(webhook: WebhookReport, times: Times): Html | null {
  const { name, stoppedAt, pausedUntil, lastError } = webhook;
  const resend = html`<code>ordertrail webhooks resend ${name}</code>`;
  if (stoppedAt) {
    return notice(
      html`It answered 410 Gone on ${times.at(stoppedAt, 'second')}. Nothing is sent until you run
      ${resend}.`,
    );
  }
  if (pausedUntil) {
    return notice(
      html`It answered 429, so nothing is sent before ${times.at(pausedUntil, 'second')}.`,
    );
  }
  if (!lastError) return null;
  return notice(
    html`The latest failure: <strong>${text(lastError)}</strong>. To send what has failed now, run
      ${resend}.`,
  );
}

function notice(words: Html): Html {
  return html`<p class="notice">${words}</p>`;
}

function standing({ lag, retrying, failed, missed, stoppedAt, pausedUntil }: WebhookReport): Html {
  if (stoppedAt) return badge('bad', 'Stopped');
  if (pausedUntil) return badge('warn', 'Paused');
  if (retrying > 0) return badge('bad', 'Failing');
  if (failed + missed > 0) return badge('warn', 'Has gaps');
  return lag > 0 ? badge('warn', 'Behind') : badge('good', 'Up to date');
}

function badge(tone: 'good' | 'warn' | 'bad', words: string): Html {
  return html`<span class="badge ${tone}">${words}</span>`;
}

function age(seconds: number): string {
  if (seconds < 120) return counted(Math.round(seconds), 'second');
  if (seconds < 7200) return counted(Math.round(seconds / 60), 'minute');
  return counted(Math.round(seconds / 3600), 'hour');
}
