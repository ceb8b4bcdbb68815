import { setTimeout as sleep } from 'node:timers/promises';
import type { DeliveryEntity } from './delivery.entity';
import type { Attempt } from './order-line';
import type { Sender } from './sender';

const CONCURRENCY = 32;
/** After this many failures in a row, each further one is followed by a rest. */
const SEEMS_DOWN = 100;
const REST_MS = 1000;
const GRACE_MS = 2000;

/**
 * The deliveries to one endpoint that are in memory, one for an order at most. An order stays here
 * until its attempt is recorded, so that after a crash nothing older than the last is sent again.
 */
export class InFlight {
  readonly #orders = new Set<string>();
  readonly #workers = new Set<Promise<void>>();
  readonly #ready: DeliveryEntity[] = [];
  #ended: Attempt[] = [];
  #failuresInARow = 0;
  #onEnd = (): void => undefined;

  constructor(private readonly sender: Sender) {}

  get ended(): readonly Attempt[] {
    return [...this.#ended];
  }

  add(deliveries: readonly DeliveryEntity[], capacity: number): void {
    for (const delivery of deliveries) {
      if (this.#orders.has(delivery.orderId) || this.#orders.size >= capacity) continue;
      this.#orders.add(delivery.orderId);
      this.#ready.push(delivery);
    }
    while (this.#ready.length > 0 && this.#workers.size < CONCURRENCY) {
      const worker: Promise<void> = this.#work().finally(() => this.#workers.delete(worker));
      this.#workers.add(worker);
    }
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
    for (const { orderId } of this.#ready.splice(0)) this.#orders.delete(orderId);
  }

  /** Gives those under way a moment to end. */
  async stop(): Promise<void> {
    this.dropUnsent();
    const cutOff = setTimeout(() => this.sender.close(), GRACE_MS);
    await Promise.all(this.#workers);
    clearTimeout(cutOff);
    this.sender.close();
  }

  async #work(): Promise<void> {
    for (let delivery; (delivery = this.#ready.shift());) {
      const failure = await this.sender.send(delivery.entry);
      this.#ended.push({ delivery, failure, endedAt: Date.now() });
      this.#onEnd();
      this.#failuresInARow = failure ? this.#failuresInARow + 1 : 0;
      if (this.#failuresInARow > SEEMS_DOWN) await sleep(REST_MS);
    }
  }
}
