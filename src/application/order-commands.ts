import { Inject, Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Deadline,
  ERASED_FINGERPRINT,
  IdempotencyKeyReused,
  InvalidValue,
  NotFound,
  type Origin,
  PreconditionFailed,
  Receipts,
  RuleViolation,
  StoreUnavailable,
  Turns,
  withDeadline,
  WriteConflict,
} from '../kernel';
import { Order } from '../domain/order/order';
import { OrderRuleViolation } from '../domain/order/order-errors';
import type { OrderInput } from '../domain/order/order-input';
import type { Currency } from '../domain/values/currency';
import { existing, noSuchOrder } from './existing-order';
import { checkSize } from './order-size';
import { OrderErasures, OrderRepository } from './ports/order-ports';

export const DEFAULT_CURRENCY = Symbol('DEFAULT_CURRENCY');

export interface Command extends Origin {
  /** Whether the caller wants the change made to an order at this version. */
  readonly precondition?: (version: number) => boolean;
}

export interface Outcome {
  readonly order: Order;
  /** The request had taken effect before, and had none now. */
  readonly replayed: boolean;
}

const REFUSALS = [InvalidValue, NotFound, PreconditionFailed, RuleViolation];
const MAX_PAUSE_MS = 50;

@Injectable()
export class OrderCommands {
  /** Spares this instance's commands from racing each other. Safety comes from the repository. */
  readonly #turns = new Turns();
  #conflicts = 0;

  constructor(
    private readonly orders: OrderRepository,
    private readonly receipts: Receipts,
    private readonly erasures: OrderErasures,
    @Inject(DEFAULT_CURRENCY) private readonly defaultCurrency: Currency,
  ) {}

  /** How many saves have lost a race. */
  get conflicts(): number {
    return this.#conflicts;
  }

  async create(input: OrderInput, command: Command): Promise<Outcome> {
    const order = Order.create(input, this.defaultCurrency);
    checkSize(order, undefined, command);
    return withDeadline((deadline) =>
      this.#once(
        command,
        input.trackingNumber ? order.id : undefined,
        deadline,
        async (isRetry) => {
          if (isRetry && (await this.orders.load(order.id))) {
            const reason = `The tracking number ${order.state.trackingNumber} is taken.`;
            throw new OrderRuleViolation('tracking_number_taken', reason);
          }
          await this.orders.save(order, command);
          return { order, replayed: false };
        },
      ),
    );
  }

  /** Loads the order, lets `decide` call a command method on it, and saves it. */
  change(id: string, command: Command, decide: (order: Order) => void): Promise<Outcome> {
    return this.#change(id, command, existing, decide);
  }

  /** The one command that a deleted order takes. */
  async erase(id: string, command: Command): Promise<Outcome> {
    const outcome = await this.#change(
      id,
      command,
      (order) => order,
      (order) => order.erase(),
    );
    await this.erasures.finish(id);
    return outcome;
  }

  #change(
    id: string,
    command: Command,
    admit: (order: Order | undefined) => Order | undefined,
    decide: (order: Order) => void,
  ): Promise<Outcome> {
    const attempt = async (): Promise<Outcome> => {
      const order = admit(await this.orders.load(id));
      if (!order) throw noSuchOrder();
      if (command.precondition?.(order.version) === false) {
        throw new PreconditionFailed(order.version);
      }
      const before = order.state;
      decide(order);
      if (order.uncommittedEvents.length === 0) {
        return (await this.#earlierEffect(command, id)) ?? { order, replayed: false };
      }
      checkSize(order, before, command);
      await this.orders.save(order, command);
      return { order, replayed: false };
    };
    return withDeadline((deadline) =>
      this.#turns.take(id, () => this.#once(command, id, deadline, attempt)),
    );
  }

  /**
   * Repeats an attempt until it wins its race or is refused. The idempotency key is not looked up
   * first: it is saved with the change, so a repeat can only end in a conflict, in a refusal or with
   * nothing to do, and only then is there reason to ask whether it has been seen before.
   */
  async #once(
    command: Command,
    id: string | undefined,
    deadline: Deadline,
    attempt: (isRetry: boolean) => Promise<Outcome>,
  ): Promise<Outcome> {
    for (let tries = 0; !deadline.passed; tries++) {
      try {
        return await attempt(tries > 0);
      } catch (error) {
        const lostRace = error instanceof WriteConflict;
        if (!lostRace && !REFUSALS.some((refusal) => error instanceof refusal)) throw error;
        const earlier = await this.#earlierEffect(command, id);
        if (earlier) return earlier;
        if (!lostRace) throw error;
        this.#conflicts++;
        if (tries > 0) await sleep(Math.random() * Math.min(2 ** tries, MAX_PAUSE_MS));
      }
    }
    throw new StoreUnavailable('The order is too busy.');
  }

  /** `id` is the order that the request names, if it names one. */
  async #earlierEffect({ receipt }: Command, id: string | undefined): Promise<Outcome | undefined> {
    const kept = receipt && (await this.receipts.find(receipt.key));
    if (!kept) return undefined;
    const isSameRequest =
      kept.fingerprint === ERASED_FINGERPRINT
        ? kept.aggregateId === (id ?? kept.aggregateId)
        : kept.fingerprint === receipt.fingerprint;
    if (!isSameRequest) throw new IdempotencyKeyReused();
    const order = await this.orders.load(kept.aggregateId);
    return order && { order, replayed: true };
  }
}
