import { LessThan } from 'typeorm';
import type { IdempotencyKey } from '../../kernel/repository';
import type { Lookup } from '../database/batching/batched-lookup';
import type { Database } from '../database/database';
import { deleter, inserter, type Write } from '../database/operation';
import { IdempotencyKeyEntity } from './idempotency-key.entity';

const insert = inserter(IdempotencyKeyEntity);
const remove = deleter(IdempotencyKeyEntity, ['keyDigest', 'firstEventId']);
const SWEEP_PAGE = 1000;

interface FirstEvent {
  readonly id: string;
  readonly occurredAt: string;
}

/** The primary key decides between requests with one key; nothing is checked beforehand. */
export function insertKey(
  given: IdempotencyKey | undefined,
  aggregateId: string,
  firstEvent: FirstEvent,
): Write[] {
  if (!given) return [];
  const row = {
    keyDigest: given.key,
    fingerprint: given.fingerprint,
    aggregateId,
    firstEventId: firstEvent.id,
    createdAt: firstEvent.occurredAt,
  };
  return [insert([row])];
}

export function deleteKey(given: IdempotencyKey | undefined, firstEvent: FirstEvent): Write[] {
  return given ? [remove([{ keyDigest: given.key, firstEventId: firstEvent.id }])] : [];
}

export function oldestKeptKey(hours: number): Date {
  return new Date(Date.now() - hours * 3600 * 1000);
}

export class IdempotencyKeys {
  readonly #byKey: Lookup<Pick<IdempotencyKeyEntity, 'keyDigest'>, IdempotencyKeyEntity>;
  readonly #byAggregate: Lookup<Pick<IdempotencyKeyEntity, 'aggregateId'>, IdempotencyKeyEntity>;

  /** Where a key is stored ahead of its change, `settle` first decides that change's fate. */
  constructor(
    private readonly database: Database,
    private readonly settle?: (firstEventId: string) => Promise<void>,
  ) {
    this.#byKey = database.lookupBy(IdempotencyKeyEntity, 'keyDigest');
    this.#byAggregate = database.lookupBy(IdempotencyKeyEntity, 'aggregateId');
  }

  /** The keys that are kept for one aggregate, oldest first. */
  async of(aggregateId: string): Promise<(IdempotencyKey & { at: string })[]> {
    return (await this.#byAggregate({ aggregateId }))
      .map((row) => ({ key: row.keyDigest, fingerprint: row.fingerprint, at: row.createdAt }))
      .sort((a, b) => a.at.localeCompare(b.at));
  }

  /** Answers only for a change that has taken effect, and can be read. */
  async find(
    key: string,
  ): Promise<Pick<IdempotencyKeyEntity, 'fingerprint' | 'aggregateId'> | undefined> {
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
      manager.find(IdempotencyKeyEntity, {
        select: { keyDigest: true, firstEventId: true, createdAt: true },
        where,
        order: { createdAt: 'ASC' },
        take: SWEEP_PAGE,
      }),
    );
    if (page.length > 0) await this.database.commitAlone([remove(page)]);
    return page.length === SWEEP_PAGE;
  }
}
