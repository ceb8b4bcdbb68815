import { parseTimeBound } from '../domain/values/instant';
import { WebhookAdmin, type WebhookStatus } from '../infrastructure/webhooks/webhook-admin';
import { adminFor } from './admin';
import { type Command, type Invocation, Misuse, printReport } from './command';
import { readOption } from './selection';

type Action = (admin: WebhookAdmin) => Promise<{ report: object; text: string; code: number }>;

export const webhooks: Command = async (invocation) => {
  const action = actionFor(invocation);
  const { report, text, code } = await adminFor(invocation).use((database, feed) =>
    action(new WebhookAdmin(invocation.settings, database, feed)),
  );
  printReport(invocation, report, text);
  return code;
};

function actionFor({ operands: [verb, name], options }: Invocation): Action {
  const since = readOption(options, 'since', parseTimeBound);
  if (verb === 'resend' && name) return resend(name, since);
  if (since !== undefined) throw new Misuse('--since goes with webhooks resend NAME.');
  if (verb === 'test' && name) return test(name);
  if (verb === undefined) return show;
  throw new Misuse('webhooks takes nothing, test NAME or resend NAME.');
}

const show: Action = async (admin) => {
  const all = await admin.status();
  const text = all.flatMap(describe).join('\n') || 'The settings name no webhook.';
  return { report: { webhooks: all }, text, code: 0 };
};

function test(name: string): Action {
  return async (admin) => {
    const error = await admin.test(name);
    return {
      report: { accepted: !error, error },
      text: error ? `${name} did not accept the test: ${error}.` : `${name} accepted the test.`,
      code: error ? 1 : 0,
    };
  };
}

function resend(name: string, since: string | undefined): Action {
  return async (admin) => {
    const queued = await (since ? admin.resendSince(name, since) : admin.resendFailed(name));
    const resumed = await admin.resume(name);
    const text =
      resumed === undefined
        ? `${queued} changes are queued again.`
        : `${name} goes on, with ${resumed} changes that have waited.`;
    return {
      report: { queued, resumed },
      text: `${text} The running service sends them.`,
      code: 0,
    };
  };
}

function describeHalt({ name, stoppedAt, pausedUntil }: WebhookStatus): string[] {
  if (stoppedAt)
    return [`  Stopped by a 410 at ${stoppedAt}. To go on: ordertrail webhooks resend ${name}`];
  return pausedUntil ? [`  Paused by a 429 until ${pausedUntil}.`] : [];
}

function describe(status: WebhookStatus): string[] {
  const { name, origin, lag, lagSeconds, retrying, failed, missed, failures } = status;
  const age = lag > 0 ? `, the oldest ${Math.round(lagSeconds)} s old` : '';
  const lost = missed > 0 ? `; ${missed} missed` : '';
  return [
    `${name} (${origin}): ${lag} changes behind${age}; ${retrying} being retried; ${failed} given up on${lost}`,
    ...describeHalt(status),
    ...failures.map(
      ({ change, attempts, lastError, givenUpAt }) =>
        `  ${change.type} of ${change.orderId}, version ${change.version}: ${lastError}, ` +
        `${attempts} attempts${givenUpAt ? `, given up on at ${givenUpAt}` : ''}`,
    ),
  ];
}
