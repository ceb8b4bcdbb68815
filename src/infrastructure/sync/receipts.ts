import type { KeptReceipt, Receipts } from '../../application/ports/receipts';
import type { Receipt } from '../../application/ports/repository';
import type { Lookup } from '../database/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { Table } from '../database/table';

interface ReceiptRow {
  key_digest: string;
  fingerprint: string;
  aggregate_id: string;
  first_event_id: string;
  created_at: string;
}

export const receiptsTable = new Table<ReceiptRow>('idempotency_keys', {
  key: ['key_digest'],
  columns: {
    key_digest: 'code',
    fingerprint: 'code',
    aggregate_id: 'code',
    first_event_id: 'uuid',
    created_at: 'time',
  },
});

const insert = inserter(receiptsTable);
const remove = deleter(receiptsTable, ['key_digest', 'first_event_id']);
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
    key_digest: receipt.key,
    fingerprint: receipt.fingerprint,
    aggregate_id: aggregateId,
    first_event_id: firstEvent.id,
    created_at: firstEvent.occurredAt,
  };
  return [insert([row])];
}

export function withdrawReceipt(receipt: Receipt | undefined, firstEvent: FirstEvent): Write[] {
  return receipt ? [remove([{ key_digest: receipt.key, first_event_id: firstEvent.id }])] : [];
}

export function oldestKeptKey(hours: number): Date {
  return new Date(Date.now() - hours * 3600 * 1000);
}

export class SqlReceipts implements Receipts {
  readonly #byKey: Lookup<Pick<ReceiptRow, 'key_digest'>, ReceiptRow>;
  readonly #byAggregate: Lookup<Pick<ReceiptRow, 'aggregate_id'>, ReceiptRow>;

  /** Where a receipt is stored ahead of its change, `settle` first decides that change's fate. */
  constructor(
    private readonly database: Database,
    private readonly settle?: (firstEventId: string) => Promise<void>,
  ) {
    this.#byKey = database.lookupBy(receiptsTable, 'key_digest');
    this.#byAggregate = database.lookupBy(receiptsTable, 'aggregate_id');
  }

  /** The keys that are kept for one aggregate, oldest first. */
  async of(aggregateId: string): Promise<(Receipt & { at: string })[]> {
    return (await this.#byAggregate({ aggregate_id: aggregateId }))
      .map((row) => ({ key: row.key_digest, fingerprint: row.fingerprint, at: row.created_at }))
      .sort((a, b) => a.at.localeCompare(b.at));
  }

  async find(key: string): Promise<KeptReceipt | undefined> {
    let settled: string | undefined;
    for (;;) {
      const [row] = await this.#byKey({ key_digest: key });
      if (!row) return undefined;
      if (!this.settle || row.first_event_id === settled) {
        return { fingerprint: row.fingerprint, aggregateId: row.aggregate_id };
      }
      settled = row.first_event_id;
      await this.settle(settled);
    }
  }

  /** Removes one page of old keys, and tells whether there may be more. */
  async sweep(olderThan: Date): Promise<boolean> {
    const old = await this.database.select(
      receiptsTable,
      (query) =>
        query
          .where('t.created_at < :time', { time: olderThan.toISOString() })
          .orderBy('t.created_at')
          .limit(SWEEP_PAGE),
      { only: ['key_digest', 'first_event_id'] },
    );
    if (old.length > 0) await this.database.commit('receipts', [remove(old)]);
    return old.length === SWEEP_PAGE;
  }
}
