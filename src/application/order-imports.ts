import { Inject, Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import {
  type CreateOptions,
  IdempotencyKeyReused,
  InvalidValue,
  NotFound,
  RuleViolation,
  UnreadableStream,
} from 'ordertrail/kernel';
import type { NumberedOrder } from '../domain/order/importing/old-order';
import { Order } from '../domain/order/order';
import { orderIdFor } from '../domain/order/tracking-number';
import { Currency } from '../domain/values/currency';
import { DEFAULT_CURRENCY } from './order-commands';
import { Pace } from './pace';
import { OrderStore } from './ports/order-ports';
import { Turns } from './turns';

export type ImportOutcome =
  | { readonly result: 'created' | 'exists'; readonly id: string; readonly replayed?: boolean }
  | { readonly result: 'refused'; readonly reason: unknown };

/** Of all imports together. Enough to fill a commit, and few for a live write to wait behind. */
const ORDERS_AT_ONCE = 64;
/** Of one import. However short the request is, each order that it finds can take a megabyte. */
const LOOKUPS_AT_ONCE = 8;

/** What stops one order, and lets the others go on. */
const REFUSALS = [InvalidValue, RuleViolation, NotFound, UnreadableStream, IdempotencyKeyReused];

@Injectable()
export class OrderImports {
  readonly #turns = new Turns(ORDERS_AT_ONCE);

  constructor(
    private readonly orders: OrderStore,
    @Inject(DEFAULT_CURRENCY) private readonly defaultCurrency: Currency,
  ) {}

  /**
   * Each order is one save, under an id that follows from its number, so no repeat can store it
   * twice. If the request is refused, as for its key, nothing is stored. If a store fails, some of
   * the orders may have been.
   */
  async import(orders: readonly NumberedOrder[], options: CreateOptions): Promise<ImportOutcome[]> {
    const optionsFor = optionsOfEach(orders, options);
    const known = await this.#lookUpAll(orders, optionsFor);

    const pace = new Pace();
    const firsts = new Map<string, Promise<ImportOutcome>>();
    const outcomes: Promise<ImportOutcome>[] = [];
    let [hasStored, hasFailed] = [false, false];
    for (const [index, old] of orders.entries()) {
      if (hasFailed) break;
      const first = firsts.get(old.trackingNumber);
      const found = first?.then(asRepeat) ?? known[index] ?? (await this.#build(old, pace));
      const pending =
        found instanceof Order ? this.#store(found, optionsFor(index)) : Promise.resolve(found);
      pending.catch(() => (hasFailed = true));
      firsts.set(old.trackingNumber, pending);
      outcomes.push(pending);
      if (!options.idempotencyKey || hasStored || known[index]) continue;
      // Another request may have taken the key since the look-up. That refuses this whole request
      // only until its first save, so that save goes alone. Afterwards it refuses single orders.
      const alone = await pending;
      if (alone.result === 'refused' && alone.reason instanceof IdempotencyKeyReused)
        throw alone.reason;
      hasStored = alone.result === 'created';
    }
    await Promise.allSettled(outcomes);
    return Promise.all(outcomes);
  }

  /** The outcome of each order that needs no save. It fails if any order's key is another's. */
  async #lookUpAll(
    orders: readonly NumberedOrder[],
    optionsFor: (index: number) => CreateOptions,
  ): Promise<(ImportOutcome | undefined)[]> {
    const known: (ImportOutcome | undefined)[] = [];
    for (let start = 0; start < orders.length; start += LOOKUPS_AT_ONCE) {
      const lookups = orders
        .slice(start, start + LOOKUPS_AT_ONCE)
        .map((old, n) => this.#turns.withDeadline(() => this.#lookUp(old, optionsFor(start + n))));
      known.push(...(await Promise.all(lookups)));
    }
    return known;
  }

  /** A save would find a taken number too, but fail the commit that it shares with live writes. */
  async #lookUp(old: NumberedOrder, options: CreateOptions): Promise<ImportOutcome | undefined> {
    const id = orderIdFor(old.trackingNumber);
    try {
      if (!options.idempotencyKey) return (await this.orders.load(id)) && { result: 'exists', id };
      // A change that decides nothing checks its key, and does not use it up.
      const check = { ...options, includeDeleted: true };
      const { replayed } = await this.orders.change(id, check, () => {});
      return replayed ? { result: 'created', id, replayed } : { result: 'exists', id };
    } catch (reason) {
      if (reason instanceof NotFound) return undefined;
      if (reason instanceof UnreadableStream) return { result: 'refused', reason };
      throw reason;
    }
  }

  async #build(old: NumberedOrder, pace: Pace): Promise<Order | ImportOutcome> {
    try {
      let order: Order | undefined;
      for (order of Order.import(old, this.defaultCurrency)) await pace.giveWay();
      return order!;
    } catch (reason) {
      await pace.giveWay();
      return refusal(reason);
    }
  }

  async #store(order: Order, options: CreateOptions): Promise<ImportOutcome> {
    const { id } = order;
    try {
      const { aggregate, replayed } = await this.#turns.withDeadline(() =>
        this.orders.create(order, options),
      );
      // An erasure leaves a key without its request, so only the number can tell another from it.
      if (aggregate.id !== id) throw new IdempotencyKeyReused();
      return { result: 'created', id, replayed };
    } catch (reason) {
      const isTaken = reason instanceof RuleViolation && reason.code === 'order_exists';
      return isTaken ? { result: 'exists', id } : refusal(reason);
    }
  }
}

export function isRefusal(error: unknown): error is Error {
  return REFUSALS.some((kind) => error instanceof kind);
}

/** Any other error ends the whole request. */
function refusal(reason: unknown): ImportOutcome {
  if (isRefusal(reason)) return { result: 'refused', reason };
  throw reason;
}

/** For an order that its request lists a second time. */
function asRepeat(first: ImportOutcome): ImportOutcome {
  return first.result === 'created' ? { result: 'exists', id: first.id } : first;
}

/**
 * A key is stored with one save, so each order has its own, and the first the caller's. It stands
 * for that order and the others' numbers alone: their erasure could not reach a digest of more.
 */
function optionsOfEach(
  orders: readonly NumberedOrder[],
  { caller, requestId, idempotencyKey: key }: CreateOptions,
): (index: number) => CreateOptions {
  if (!key) return () => ({ caller, requestId });
  const numbers = hash('sha256', orders.map(({ trackingNumber }) => trackingNumber).join());
  return (index) => ({
    caller,
    requestId,
    idempotencyKey: index === 0 ? key : `${key}\n${index}`,
    request: ['import', numbers, orders[index]],
  });
}
