import { setTimeout as sleep } from 'node:timers/promises';
import { type ChangeFeed, CursorExpired } from 'ordertrail/kernel';
import { type Instance, type Job, unlessConflict } from 'ordertrail/persistence';
import type { Change } from '../../application/ports/change-feed';
import type { Webhook } from '../config/webhook-settings';
import type { DeliveryQueue, Step } from './delivery-queue';
import { haltAfter, isHalted } from './halts';
import { InFlight } from './in-flight';
import type { Attempt } from './retries';
import { Sender } from './sender';
import type { WebhookLog } from './webhook-log';
import type { WebhookEntity } from './webhook.entity';

/** Entries are taken from the feed only while fewer than this many wait for a first attempt. */
const WINDOW = 256;
const IDLE_MS = 250;

/**
 * Serves one endpoint. Each round records the attempts that have ended, takes new entries from the
 * feed, and sends what is due. No round waits for the receiver.
 */
export class Dispatcher implements Job {
  readonly everyMs = 500;
  readonly #inFlight: InFlight;
  #hasRoom = true;

  constructor(
    private readonly webhook: Webhook,
    private readonly queue: DeliveryQueue,
    private readonly feed: ChangeFeed<Change>,
    private readonly instance: Instance,
    private readonly log: WebhookLog,
  ) {
    this.#inFlight = new InFlight(new Sender(webhook));
  }

  async run(signal: AbortSignal): Promise<boolean> {
    let isServing = false;
    try {
      const state = await this.#hold();
      if (state) await this.#round(state, signal);
      else this.#inFlight.release(this.#inFlight.ended);
      return (isServing = state !== undefined);
    } finally {
      // Another instance may have gone on, and these would then arrive out of order.
      if (!isServing) this.#inFlight.dropUnsent();
    }
  }

  /** What cannot be recorded now is sent again later. */
  async finish(): Promise<void> {
    await this.#inFlight.stop();
    const attempts = this.#inFlight.ended;
    if (attempts.length === 0) return;
    const state = await this.queue.state().catch(() => undefined);
    if (state?.holder === this.instance.id)
      await this.#record(state, {}, attempts).catch(() => undefined);
  }

  /** Each endpoint has a lease of its own, as not every instance need have it in its settings. */
  async #hold(): Promise<WebhookEntity | undefined> {
    const { id } = this.instance;
    const state = await this.queue.state();
    if (!state) return undefined;
    const isHeld = await this.instance.holdsLease(state.holder, () => {
      this.#inFlight.release(this.#inFlight.ended);
      return unlessConflict(this.queue.advance(state, { set: { holder: id } }));
    });
    if (!isHeld) return undefined;
    return state.holder === id ? state : this.#hold();
  }

  async #round(state: WebhookEntity, signal: AbortSignal): Promise<void> {
    const step = this.#hasRoom ? await this.#news(state) : {};
    const attempts = this.#inFlight.ended;
    if (!(await unlessConflict(this.#record(state, step, attempts)))) return;
    // A halted endpoint still takes its entries, which the feed would sweep in time.
    if (isHalted(haltAfter(state, attempts))) this.#inFlight.dropUnsent();
    // Those under way are still due.
    else this.#inFlight.add(await this.queue.due(WINDOW + this.#inFlight.limit));
    this.#hasRoom = this.#inFlight.untried < WINDOW;

    if (step.set && this.#hasRoom) return;
    const until = performance.now() + IDLE_MS;
    let isIdle = true;
    const keepWaiting = (): boolean => isIdle && !signal.aborted && performance.now() < until;
    await Promise.race([
      this.#inFlight.untilOneHasEnded(),
      this.#hasRoom ? this.feed.waitForNews(state, keepWaiting) : sleep(IDLE_MS),
    ]).finally(() => (isIdle = false));
  }

  async #news(state: WebhookEntity): Promise<Step> {
    try {
      const { changes, next } = await this.feed.read(state, WINDOW);
      return {
        set: changes.length > 0 ? next : undefined,
        entries: changes
          .map((entry, n) => ({ position: state.position + 1 + n, entry }))
          .filter(({ entry }) => this.webhook.types.includes(entry.type)),
      };
    } catch (error) {
      if (!(error instanceof CursorExpired)) throw error;
      const { swept } = await this.feed.bounds();
      const missed = Math.max(0, swept.position - state.position);
      this.log.warn(`has missed ${missed} changes, which are older than CHANGE_DAYS`);
      return { set: { ...swept, missed: state.missed + missed } };
    }
  }

  async #record(state: WebhookEntity, step: Step, attempts: readonly Attempt[]): Promise<void> {
    if (!step.set && attempts.length === 0) return;
    const halt = haltAfter(state, attempts);
    await this.queue.advance(state, { ...step, set: { ...step.set, ...halt }, attempts });
    this.#inFlight.release(attempts);
    const refused = attempts.find(({ failure }) => failure);
    if (halt.stoppedAt && !state.stoppedAt) this.log.stopped();
    else if (refused)
      this.log.warn(`did not take ${refused.delivery.entry.id} (${refused.failure?.reason})`);
  }
}
