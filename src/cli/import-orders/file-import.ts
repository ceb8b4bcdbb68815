import { hash } from 'node:crypto';
import { InvalidValue, RuleViolation } from 'ordertrail/kernel';
import { isRefusal } from '../../application/order-imports';
import type { OldOrder } from '../../domain/order/importing/old-order';
import { RefusedStep } from '../../domain/order/importing/step';
import { Order } from '../../domain/order/order';
import type { Currency } from '../../domain/values/currency';
import { type FileOrder, Refusal, type Sum } from './file-order';
import type { Stores } from './stores';

export interface Outcome {
  readonly source: FileOrder;
  /** `repeated`: the file has had the very same order on an earlier line. */
  readonly result: 'created' | 'exists' | 'repeated' | Refusal;
  /** By the file, and in the store. */
  readonly stated?: Sum;
  readonly stored?: Sum;
}

/** Enough to fill a commit, and few for a live write to wait behind. */
const ORDERS_AT_ONCE = 64;
const BYTES_AT_ONCE = 1024 * 1024;

/** Stores a file's orders, each once and in one save. */
export class FileImport {
  /** The first line of each order so far, and a digest of it, by a digest of what identifies it. */
  readonly #seen = new Map<string, readonly [line: number, digest: string]>();

  constructor(
    private readonly stores: Stores,
    private readonly defaultCurrency: Currency,
  ) {}

  /** In the file's sequence. If a store fails, this fails, and some later orders may be stored. */
  async *outcomesOf(orders: AsyncIterable<FileOrder>): AsyncGenerator<Outcome> {
    const pending: Promise<Outcome>[] = [];
    let bytes = 0;
    for await (const source of orders) {
      const outcome = this.#import(source);
      // Its failure is thrown below, in its turn.
      outcome.catch(() => {});
      pending.push(outcome);
      bytes += source.size;
      while (pending.length >= ORDERS_AT_ONCE || bytes > BYTES_AT_ONCE) {
        const oldest = await pending.shift()!;
        bytes -= oldest.source.size;
        yield oldest;
      }
    }
    for (const outcome of pending) yield await outcome;
  }

  async #import(source: FileOrder): Promise<Outcome> {
    let stated = source.statedSum?.();
    try {
      const old = source.read();
      if (this.#isRepeat(old, source)) return { source, result: 'repeated' };
      const order = [...Order.import(old, this.defaultCurrency)].at(-1)!;
      stated ??= sumOf(order);
      return { source, stated, ...(await this.#store(order, old)) };
    } catch (error) {
      return { source, stated, result: refusalOf(error, source) };
    }
  }

  /** Refuses an order that would be taken for an earlier, different one, and so be lost. */
  #isRepeat(old: OldOrder, source: FileOrder): boolean {
    const [identity, digest] = [digestOf(identityOf(old)), digestOf(JSON.stringify(old))];
    const [line, first] = this.#seen.get(identity) ?? [];
    if (!first) this.#seen.set(identity, [source.line, digest]);
    if (!first || first === digest) return first === digest;
    const place = source.placeOf(old.trackingNumber ? 'trackingNumber' : 'reference');
    const fault = `is also that of the order on line ${line}, which is a different one`;
    throw new Refusal(place, `${place.column} ${fault}.`);
  }

  async #store(order: Order, old: OldOrder): Promise<Pick<Outcome, 'result' | 'stored'>> {
    const { imported, orders } = this.stores;
    const { reference, createdAt } = order.state;
    const row = await imported?.find(
      old.trackingNumber ? { id: order.id } : { reference: reference!, createdAt },
    );
    if (row) {
      const currency = { code: row.currency, decimals: row.currencyDecimals };
      return { result: 'exists', stored: { currency, total: row.totalMinor } };
    }
    if (!orders) return { result: 'created', stored: sumOf(order) };

    // A generated number is new in each run, and under `events` a killed run can have stored an
    // order whose row is still to come. The key finds it. No header can hold a line end, so no
    // caller of the API has such a key.
    const idempotencyKey = old.trackingNumber ? undefined : `import\n${identityOf(old)}`;
    try {
      const { aggregate, replayed } = await orders.create(order, { idempotencyKey });
      return { result: replayed ? 'exists' : 'created', stored: sumOf(aggregate) };
    } catch (error) {
      if (!(error instanceof RuleViolation && error.code === 'order_exists')) throw error;
      return { result: 'exists', stored: sumOf((await orders.load(order.id))!) };
    }
  }
}

function identityOf({ trackingNumber, reference, createdAt }: OldOrder): string {
  return trackingNumber ?? `${createdAt} ${reference}`;
}

/** 96 bits. */
function digestOf(text: string): string {
  return hash('sha256', text, 'buffer').toString('latin1', 0, 12);
}

function sumOf({ state: { currency, total } }: Order): Sum {
  return { currency, total };
}

/** Any error but a refusal ends the import. */
function refusalOf(error: unknown, source: FileOrder): Refusal {
  if (error instanceof Refusal) return error;
  if (!isRefusal(error)) throw error;
  const hasField = error instanceof InvalidValue || error instanceof RefusedStep;
  const place = source.placeOf(hasField ? error.field : '');
  if (error instanceof InvalidValue)
    return new Refusal(place, `${place.column ?? 'The order'} ${error.message}.`);
  return new Refusal(place, hasField ? `${place.column}: ${error.message}` : error.message);
}
