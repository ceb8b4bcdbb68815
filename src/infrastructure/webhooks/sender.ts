import { createHmac } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Failure } from 'ordertrail/persistence';
import { VERSION } from '../../application/version';
import type { Webhook } from '../config/webhook-settings';
import { connectorFor, type Connector } from './connector';

/** How long a delivery is tried, and so the longest pause that a receiver can ask for. */
export const PATIENCE_MS = 72 * 3600 * 1000;
const TIMEOUT_MS = 15_000;
const MAX_ANSWER_BYTES = 64 * 1024;

export interface Message {
  readonly id: string;
  readonly type: string;
  readonly occurredAt: string;
}

const HALTS: Readonly<Record<number, Failure['halts']>> = { 410: 'stop', 429: 'pause' };

/** Posts to one endpoint, as the Standard Webhooks specification says. It follows no redirect. */
export class Sender {
  readonly #connector: Connector;

  constructor(
    private readonly webhook: Webhook,
    private readonly timeoutMs = TIMEOUT_MS,
  ) {
    this.#connector = connectorFor(webhook.url, webhook.proxy, timeoutMs);
  }

  /** Gives nothing if the receiver accepted it. The status decides, whatever follows it. */
  send(data: Message): Promise<Failure | undefined> {
    const body = JSON.stringify({ type: data.type, timestamp: data.occurredAt, data });
    return new Promise((resolve) => {
      let answer: IncomingMessage | undefined;
      let reason: string | undefined;
      const request = this.#connector.post(this.#headers(data.id, body));
      request.on('response', (response) => {
        answer = response;
        let size = 0;
        response.on('data', (chunk: Buffer) => {
          if ((size += chunk.length) > MAX_ANSWER_BYTES) request.destroy();
        });
      });
      const timer = setTimeout(() => {
        reason = `no answer within ${this.timeoutMs} ms`;
        request.destroy();
      }, this.timeoutMs);
      request.on('error', ({ code }: NodeJS.ErrnoException) => (reason ??= code));
      request.on('close', () => {
        clearTimeout(timer);
        resolve(answer ? failureIn(answer) : { reason: reason ?? 'no answer' });
      });
      request.end(body);
    });
  }

  /** Also ends the deliveries that are under way. */
  close(): void {
    this.#connector.agent.destroy();
  }

  #headers(id: string, body: string): Record<string, string> {
    const timestamp = String(Math.floor(Date.now() / 1000));
    const signatures = this.webhook.keys.map(
      (key) =>
        `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
    );
    return {
      'content-type': 'application/json',
      'user-agent': `ordertrail/${VERSION}`,
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signatures.join(' '),
    };
  }
}

/** Its reason is the status alone. Anything more could quote the URL, or the receiver. */
function failureIn({ statusCode = 0, headers }: IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  const after = headers['retry-after'] ?? '';
  const ms = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  return {
    reason: `HTTP ${statusCode}`,
    retryAfterMs: ms > 0 ? Math.min(ms, PATIENCE_MS) : undefined,
    halts: HALTS[statusCode],
  };
}
