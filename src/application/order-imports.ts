import { Inject, Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import type { OldOrder } from '../domain/order/importing/old-order';
import { Order } from '../domain/order/order';
import { orderIdFor } from '../domain/order/tracking-number';
import { Currency } from '../domain/values/currency';
import {
  type CreateOptions,
  IdempotencyKeyReused,
  InvalidValue,
  RuleViolation,
  UnreadableStream,
} from '../kernel';
import { DEFAULT_CURRENCY } from './order-commands';
import { OrderStore } from './ports/order-ports';
import { Turns } from './turns';

export type ImportOutcome =
  | { readonly result: 'created' | 'exists'; readonly id: string; readonly replayed?: boolean }
  | { readonly result: 'refused'; readonly reason: unknown };

/** Of all imports together. Enough to fill a commit, and few for a live write to wait behind. */
const ORDERS_AT_ONCE = 64;

@Injectable()
export class OrderImports {
  readonly #turns = new Turns(ORDERS_AT_ONCE);

  constructor(
    private readonly orders: OrderStore,
    @Inject(DEFAULT_CURRENCY) private readonly defaultCurrency: Currency,
  ) {}

  /**
   * Each order is one save, under an id that follows from its number, so no repeat can store it
   * twice. Fails if a store does, when some of the orders may have been stored.
   */
  async import(orders: readonly OldOrder[], options: CreateOptions): Promise<ImportOutcome[]> {
    const optionsFor = optionsOfEach(orders, options);
    const latest = new Map<string, Promise<ImportOutcome>>();
    const outcomes: Promise<ImportOutcome>[] = [];
    for (const [index, old] of orders.entries()) {
      const store = (): Promise<ImportOutcome> =>
        this.#turns.withDeadline(() => this.#store(old, optionsFor(index)));
      // Of two with one number, the first is the one to be stored.
      const outcome = latest.get(old.trackingNumber)?.then(store) ?? store();
      latest.set(old.trackingNumber, outcome);
      outcomes.push(outcome);
      // A key that belongs to another request must stop this one before it stores anything.
      if (index === 0 && options.idempotencyKey) await outcome;
    }
    await Promise.allSettled(outcomes);
    return Promise.all(outcomes);
  }

  async #store(old: OldOrder, options: CreateOptions): Promise<ImportOutcome> {
    const id = orderIdFor(old.trackingNumber);
    try {
      // A save would find that out too, but fail the commit that it shares with live writes.
      if (!options.idempotencyKey && (await this.orders.load(id))) return { result: 'exists', id };
      const order = Order.import(old, this.defaultCurrency);
      const { aggregate, replayed } = await this.orders.create(order, options);
      // An erasure leaves a key without its request, so only the number can tell another from it.
      if (aggregate.id !== id) throw new IdempotencyKeyReused();
      return { result: 'created', id, replayed };
    } catch (reason) {
      if (reason instanceof RuleViolation && reason.code === 'order_exists')
        return { result: 'exists', id };
      if ([InvalidValue, RuleViolation, UnreadableStream].some((kind) => reason instanceof kind))
        return { result: 'refused', reason };
      throw reason;
    }
  }
}

/**
 * A key is stored with one save, so each order has its own, and the first the caller's. It stands
 * for that order and the others' numbers alone: their erasure could not reach a digest of more.
 */
function optionsOfEach(
  orders: readonly OldOrder[],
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
