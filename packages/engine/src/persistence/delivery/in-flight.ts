import { setTimeout as sleep } from 'node:timers/promises';
import type { Attempt, Delivery, Failure } from './delivery-queue';

const CONCURRENCY = 32;
const MAX_CONCURRENCY = 1024;
const SLOW_MS = 1000;
/** A failure that took this long says nothing of the consumer's other aggregates. */
const HUNG_MS = 5000;
/** After this many quick failures in a row, each further one is followed by a rest. */
const SEEMS_DOWN = 100;
const REST_MS = 1000;
const GRACE_MS = 2000;

/**
 * The deliveries to one consumer that are in memory, one for an aggregate at most. Each stays here
 * until its attempt is recorded, so that after a crash nothing older than the last is sent again.
 *
 * Only a request tells whether the consumer hangs on its aggregate. So each second in which the limit
 * is reached and nothing is answered doubles it. A slow answer shows a busy consumer, and resets it.
 */
export class InFlight {
  /** How many requests may be open. */
  limit = CONCURRENCY;
  /** The position of each aggregate's delivery. */
  readonly #held = new Map<string, number>();
  readonly #requests = new Set<Promise<void>>();
  readonly #untried: Delivery[] = [];
  readonly #retries: Delivery[] = [];
  #ended: Attempt[] = [];
  #failuresInARow = 0;
  #stuckSince = 0;
  #onEnd = (): void => undefined;

  constructor(
    private readonly sender: {
      send(delivery: Delivery): Promise<Failure | undefined>;
      close(): void;
    },
  ) {}

  get ended(): readonly Attempt[] {
    return [...this.#ended];
  }

  /** How many wait for their first attempt. */
  get untried(): number {
    return this.#untried.length;
  }

  positionOf(aggregateId: string): number | undefined {
    return this.#held.get(aggregateId);
  }

  add(deliveries: readonly Delivery[]): void {
    // The caller has yet to learn of it.
    if (this.#ended.some(({ failure }) => failure?.halts)) return;
    for (const delivery of deliveries) {
      if (this.#held.has(delivery.aggregateId)) continue;
      this.#held.set(delivery.aggregateId, delivery.position);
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
    for (const { delivery } of attempts) this.#held.delete(delivery.aggregateId);
  }

  dropUnsent(): void {
    const unsent = [...this.#untried.splice(0), ...this.#retries.splice(0)];
    for (const { aggregateId } of unsent) this.#held.delete(aggregateId);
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
      // Aggregates that are known to fail never take all the room.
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

  async #attempt(delivery: Delivery): Promise<void> {
    const startedAt = performance.now();
    const failure = await this.sender.send(delivery);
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
