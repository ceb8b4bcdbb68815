import { LessThan, LessThanOrEqual } from 'typeorm';
import type { KeptReceipt, Receipt, Receipts } from '../../kernel';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { ReceiptEntity } from './receipt.entity';

const insert = inserter(ReceiptEntity);
const remove = deleter(ReceiptEntity, ['keyDigest', 'firstEventId']);
const SWEEP_PAGE = 1000;

interface FirstEvent {
  readonly id: string;
  readonly occurredAt: string;
}

/** The primary key decides between requests with one key; nothing is checked beforehand. */
export function keepReceipt(
  receipt: Receipt | undefined,
  aggregateId: string,
  firstEvent: FirstEvent,
): Write[] {
  if (!receipt) return [];
  const row = {
    keyDigest: receipt.key,
    fingerprint: receipt.fingerprint,
    aggregateId,
    firstEventId: firstEvent.id,
    createdAt: firstEvent.occurredAt,
  };
  return [insert([row])];
}

export function withdrawReceipt(receipt: Receipt | undefined, firstEvent: FirstEvent): Write[] {
  return receipt ? [remove([{ keyDigest: receipt.key, firstEventId: firstEvent.id }])] : [];
}

export function oldestKeptKey(hours: number): Date {
  return new Date(Date.now() - hours * 3600 * 1000);
}

export class SqlReceipts implements Receipts {
  readonly #byKey: Lookup<Pick<ReceiptEntity, 'keyDigest'>, ReceiptEntity>;
  readonly #byAggregate: Lookup<Pick<ReceiptEntity, 'aggregateId'>, ReceiptEntity>;

  /** Where a receipt is stored ahead of its change, `settle` first decides that change's fate. */
  constructor(
    private readonly database: Database,
    private readonly settle?: (firstEventId: string) => Promise<void>,
  ) {
    this.#byKey = database.lookupBy(ReceiptEntity, 'keyDigest');
    this.#byAggregate = database.lookupBy(ReceiptEntity, 'aggregateId');
  }

  /** The keys that are kept for one aggregate, oldest first. */
  async of(aggregateId: string): Promise<(Receipt & { at: string })[]> {
    return (await this.#byAggregate({ aggregateId }))
      .map((row) => ({ key: row.keyDigest, fingerprint: row.fingerprint, at: row.createdAt }))
      .sort((a, b) => a.at.localeCompare(b.at));
  }

  async find(key: string): Promise<KeptReceipt | undefined> {
    let settled: string | undefined;
    for (;;) {
      const [row] = await this.#byKey({ keyDigest: key });
      if (!row) return undefined;
      if (!this.settle || row.firstEventId === settled) {
        return { fingerprint: row.fingerprint, aggregateId: row.aggregateId };
      }
      settled = row.firstEventId;
      await this.settle(settled);
    }
  }

  /** Removes one page of old keys, and tells whether there may be more. */
  async sweep(olderThan: Date): Promise<boolean> {
    const where = { createdAt: LessThan(olderThan.toISOString()) };
    const page = await this.database.read((manager) =>
      manager.find(ReceiptEntity, {
        select: { keyDigest: true, createdAt: true },
        where,
        order: { createdAt: 'ASC' },
        take: SWEEP_PAGE,
      }),
    );
    const last = page.at(-1);
    if (!last) return false;
    await this.database.transaction((manager) =>
      manager.delete(ReceiptEntity, { createdAt: LessThanOrEqual(last.createdAt) }),
    );
    return page.length === SWEEP_PAGE;
  }
}
