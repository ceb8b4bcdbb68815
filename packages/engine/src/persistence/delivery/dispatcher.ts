import { setTimeout as sleep } from 'node:timers/promises';
import { unlessConflict } from '../database/conflicts';
import type { Job } from '../instances/background';
import type { Instance } from '../instances/instance';
import type {
  Attempt,
  Consumer,
  Delivery,
  DeliveryQueue,
  Failure,
  QueueStep,
} from './delivery-queue';
import { InFlight } from './in-flight';

/** More is taken on only while fewer than this many wait for a first attempt. */
const WINDOW = 256;
const IDLE_MS = 250;

/**
 * Serves one consumer, on one instance at a time. Each round records the attempts that have ended,
 * queues what is new, and sends what is due. No round waits for the consumer.
 */
export abstract class Dispatcher<State extends Consumer, Row extends Delivery> implements Job {
  readonly everyMs = 500;
  readonly #inFlight = new InFlight({ send: (due) => this.#send(due), close: () => this.close() });
  #behind: readonly Delivery[] = [];
  #hasRoom = true;

  constructor(
    private readonly queue: DeliveryQueue<State, Row>,
    private readonly instance: Instance,
  ) {}

  /** Gives nothing if the consumer has taken it. */
  protected abstract send(delivery: Row): Promise<Failure | undefined>;

  /** At the stop. It makes each `send` that is under way return. */
  protected abstract close(): void;

  /** Returns once there may be more to send, or `keepWaiting` says no. */
  protected abstract waitForNews(state: State, keepWaiting: () => boolean): Promise<unknown>;

  /** For a consumer whose deliveries are not queued by the saves: takes up to `limit` from elsewhere. */
  protected news?(state: State, limit: number): Promise<QueueStep<State>>;

  /** For a consumer that can ask to be sent nothing: what these attempts change in its row. */
  protected halt?(
    state: State,
    attempts: readonly Attempt[],
  ): { set: Partial<State>; isHalted: boolean };

  protected onRecorded?(before: State, attempts: readonly Attempt[]): void;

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
      await this.#record(state, { attempts }).catch(() => undefined);
  }

  /** Each consumer has a lease of its own, as not every instance need serve it. */
  async #hold(): Promise<State | undefined> {
    const { id } = this.instance;
    const state = await this.queue.state();
    if (!state) return undefined;
    const isHeld = await this.instance.holdsLease(state.holder, () => {
      this.#inFlight.release(this.#inFlight.ended);
      return unlessConflict(this.queue.advance(state, { set: { holder: id } as Partial<State> }));
    });
    if (!isHeld) return undefined;
    return state.holder === id ? state : this.#hold();
  }

  async #round(state: State, signal: AbortSignal): Promise<void> {
    const news = this.#hasRoom ? await this.news?.(state, WINDOW) : undefined;
    const attempts = this.#inFlight.ended;
    if (!(await unlessConflict(this.#record(state, { ...news, attempts, behind: this.#behind }))))
      return;
    this.#behind = [];
    // A halted consumer still takes its news, which would otherwise be swept in time.
    if (this.halt?.(state, attempts).isHalted) this.#inFlight.dropUnsent();
    else {
      // Those under way are still due.
      const limit = WINDOW + this.#inFlight.limit;
      const { ready, behind } = await this.queue.due(limit, (id) => this.#inFlight.positionOf(id));
      this.#inFlight.add(ready);
      this.#behind = behind;
    }
    this.#hasRoom = this.#inFlight.untried < WINDOW;

    if ((news?.set && this.#hasRoom) || this.#behind.length > 0) return;
    const until = performance.now() + IDLE_MS;
    let isIdle = true;
    const keepWaiting = (): boolean => isIdle && !signal.aborted && performance.now() < until;
    await Promise.race([
      this.#inFlight.untilOneHasEnded(),
      this.#hasRoom ? this.waitForNews(state, keepWaiting) : sleep(IDLE_MS),
    ]).finally(() => (isIdle = false));
  }

  async #record(state: State, step: QueueStep<State>): Promise<void> {
    const { attempts = [], behind = [] } = step;
    if (!step.set && attempts.length + behind.length === 0) return;
    const set = { ...step.set, ...this.halt?.(state, attempts).set } as Partial<State>;
    await this.queue.advance(state, { ...step, set });
    this.#inFlight.release(attempts);
    this.onRecorded?.(state, attempts);
  }

  /** The content is read last, as an erasure may have blanked it while it waited for its turn. */
  async #send(due: Delivery): Promise<Failure | undefined> {
    try {
      const delivery = await this.queue.read(due);
      return delivery && (await this.send(delivery));
    } catch (error) {
      return {
        reason: error instanceof Error ? error.name.replace(/[^ -~]/g, '').slice(0, 100) : 'Error',
      };
    }
  }
}
