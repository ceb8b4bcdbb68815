import { setTimeout as sleep } from 'node:timers/promises';
import type { DeliveryEntity } from './delivery.entity';
import type { Attempt } from './retries';
import type { Sender } from './sender';

const CONCURRENCY = 32;
const MAX_CONCURRENCY = 1024;
const SLOW_MS = 1000;
/** A failure that took this long says nothing of the receiver's other orders. */
const HUNG_MS = 5000;
/** After this many quick failures in a row, each further one is followed by a rest. */
const SEEMS_DOWN = 100;
const REST_MS = 1000;
const GRACE_MS = 2000;

/**
 * The deliveries to one endpoint that are in memory, one for an order at most. An order stays here
 * until its attempt is recorded, so that after a crash nothing older than the last is sent again.
 *
 * Only a request tells whether the receiver hangs on its order. So each second in which the limit is
 * reached and nothing is answered doubles it. A slow answer shows a busy receiver, and resets it.
 */
export class InFlight {
  /** How many requests may be open. */
  limit = CONCURRENCY;
  readonly #orders = new Set<string>();
  readonly #requests = new Set<Promise<void>>();
  readonly #untried: DeliveryEntity[] = [];
  readonly #retries: DeliveryEntity[] = [];
  #ended: Attempt[] = [];
  #failuresInARow = 0;
  #stuckSince = 0;
  #onEnd = (): void => undefined;

  constructor(private readonly sender: Sender) {}

  get ended(): readonly Attempt[] {
    return [...this.#ended];
  }

  /** How many wait for their first attempt. */
  get untried(): number {
    return this.#untried.length;
  }

  add(deliveries: readonly DeliveryEntity[]): void {
    // The caller has yet to learn of it.
    if (this.#ended.some(({ failure }) => failure?.halts)) return;
    for (const delivery of deliveries) {
      if (this.#orders.has(delivery.orderId)) continue;
      this.#orders.add(delivery.orderId);
      (delivery.attempts === 0 ? this.#untried : this.#retries).push(delivery);
    }
    this.#adjustLimit();
    this.#start();
  }

  /** Only the latest caller is answered. */
  untilOneHasEnded(): Promise<void> {
    return new Promise((resolve) => (this.#ended.length > 0 ? resolve() : (this.#onEnd = resolve)));
  }

  /** For attempts that `ended` gave. */
  release(attempts: readonly Attempt[]): void {
    this.#ended = this.#ended.slice(attempts.length);
    for (const { delivery } of attempts) this.#orders.delete(delivery.orderId);
  }

  dropUnsent(): void {
    const unsent = [...this.#untried.splice(0), ...this.#retries.splice(0)];
    for (const { orderId } of unsent) this.#orders.delete(orderId);
  }

  /** Gives those under way a moment to end. */
  async stop(): Promise<void> {
    this.dropUnsent();
    const cutOff = setTimeout(() => this.sender.close(), GRACE_MS);
    await Promise.all(this.#requests);
    clearTimeout(cutOff);
    this.sender.close();
  }

  #adjustLimit(): void {
    const [open, now] = [this.#requests.size, performance.now()];
    if (open >= this.limit && now - this.#stuckSince < SLOW_MS) return;
    const most = open < this.limit ? this.limit : MAX_CONCURRENCY;
    this.limit = Math.max(CONCURRENCY, Math.min(2 * open, most));
    this.#stuckSince = now;
  }

  #start(): void {
    while (this.#requests.size < this.limit) {
      // Orders that are known to fail never take all the room.
      const mayRetry = this.#requests.size < MAX_CONCURRENCY / 2;
      const delivery = this.#untried.shift() ?? (mayRetry && this.#retries.shift());
      if (!delivery) return;
      const request: Promise<void> = this.#attempt(delivery).finally(() => {
        this.#requests.delete(request);
        this.#start();
      });
      this.#requests.add(request);
    }
  }

  async #attempt(delivery: DeliveryEntity): Promise<void> {
    const startedAt = performance.now();
    const failure = await this.sender.send(delivery.entry);
    this.#ended.push({ delivery, failure, endedAt: Date.now() });
    if (failure?.halts) this.dropUnsent();
    this.#onEnd();
    const tookMs = performance.now() - startedAt;
    if (failure && tookMs > HUNG_MS) return;

    this.#failuresInARow = failure ? this.#failuresInARow + 1 : 0;
    const restMs = this.#failuresInARow > SEEMS_DOWN ? REST_MS : 0;
    if (restMs || tookMs > SLOW_MS) this.limit = CONCURRENCY;
    this.#stuckSince = Math.max(this.#stuckSince, performance.now() + restMs);
    if (restMs) await sleep(restMs);
  }
}
