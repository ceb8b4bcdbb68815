import { randomUUID } from 'node:crypto';
import type { ChangeCursor } from 'ordertrail/kernel';
import {
  type Database,
  deleter,
  inserter,
  type Lookup,
  unlessConflict,
  updater,
  type Write,
} from 'ordertrail/persistence';
import { IsNull, LessThan, Not } from 'typeorm';
import type { Change } from '../../application/ports/change-feed';
import { DeliveryEntity } from './delivery.entity';
import { type Attempt, failed } from './retries';
import { WebhookEntity } from './webhook.entity';

const SWEEP_PAGE = 1000;
/** Before any retry, whatever the instances' clocks say. */
const AT_ONCE = new Date(0).toISOString();

const insertWebhook = inserter(WebhookEntity);
const updateWebhook = updater(WebhookEntity, { expect: 'revision' });
const setCursor = updater(WebhookEntity, { set: ['revision', 'position', 'mark'] });
const insert = inserter(DeliveryEntity);
const update = updater(DeliveryEntity, {
  set: ['queuedAt', 'dueAt', 'attempts', 'lastError', 'givenUpAt'],
});
const remove = deleter(DeliveryEntity, ['webhook', 'orderId', 'position']);
const removeGivenUp = deleter(DeliveryEntity, ['webhook', 'orderId', 'position', 'givenUpAt']);

export interface FeedItem {
  readonly position: number;
  readonly entry: Change;
}

type Key = Pick<DeliveryEntity, 'webhook' | 'orderId' | 'position'>;

export interface Step {
  /** What changes in the endpoint's own row. */
  readonly set?: Partial<WebhookEntity>;
  readonly entries?: readonly FeedItem[];
  readonly attempts?: readonly Attempt[];
}

/**
 * One endpoint's place in the feed, and what it has taken from there and not yet delivered. Of an
 * order's deliveries, only the first that is not given up on is ever due.
 */
export class DeliveryQueue {
  readonly #byName: Lookup<{ name: string }, WebhookEntity>;
  readonly #at: Lookup<Key, DeliveryEntity>;
  /** The order's next that is not given up on. */
  readonly #after: Lookup<Key, DeliveryEntity>;

  constructor(
    private readonly database: Database,
    readonly name: string,
  ) {
    this.#byName = database.lookupBy(WebhookEntity, 'name');
    const { dialect } = database;
    const keys = { webhook: 'webhook', orderId: 'orderId', position: 'position' };
    this.#at = database.lookup({ entity: DeliveryEntity, keys });
    this.#after = database.lookup({
      entity: DeliveryEntity,
      keys,
      joins: ({ table, key }) => {
        const ofOrder = (alias: string): string =>
          `${alias}.webhook = ${key('webhook')} AND ${alias}.order_id = ${key('orderId')}`;
        return `${dialect.join} ${table(DeliveryEntity, 't')} ON ${ofOrder('t')} AND t.position = (
          SELECT MIN(m.position) FROM ${table(DeliveryEntity, 'm')}
          WHERE ${ofOrder('m')} AND m.position > ${key('position')} AND m.given_up_at IS NULL)`;
      },
    });
  }

  async state(): Promise<WebhookEntity | undefined> {
    return (await this.#byName({ name: this.name }))[0];
  }

  /** Unless another instance has just done so. */
  async create(start: ChangeCursor): Promise<void> {
    const row = { name: this.name, revision: randomUUID(), holder: null, missed: 0, ...start };
    await unlessConflict(
      this.#commit([
        insertWebhook([{ ...row, stoppedAt: null, resumedAt: null, pausedUntil: null }]),
      ]),
    );
  }

  /** All or nothing, and a `WriteConflict` if anything has changed since `state` was read. */
  async advance(state: WebhookEntity, { set, entries = [], attempts = [] }: Step): Promise<void> {
    const byOrder = new Map<string, FeedItem[]>();
    for (const item of entries)
      byOrder.set(item.entry.orderId, [...(byOrder.get(item.entry.orderId) ?? []), item]);
    const attemptOf = new Map(attempts.map((attempt) => [attempt.delivery.orderId, attempt]));
    const next = { ...state, ...set };
    const writes = [...new Set([...attemptOf.keys(), ...byOrder.keys()])].map((orderId) =>
      this.#advanceOrder(next, orderId, attemptOf.get(orderId), byOrder.get(orderId) ?? []),
    );
    await this.#commit([
      updateWebhook([{ ...next, expected: state.revision, revision: randomUUID() }]),
      ...(await Promise.all(writes)).flat(),
    ]);
  }

  due(limit: number): Promise<DeliveryEntity[]> {
    const values = { name: this.name, now: new Date().toISOString() };
    return this.database.findWhole(DeliveryEntity, (query) =>
      query
        .where('t.webhook = :name AND t.dueAt <= :now', values)
        .orderBy('t.dueAt')
        .addOrderBy('t.position')
        .limit(limit),
    );
  }

  rewind(to: ChangeCursor): Promise<void> {
    return this.#commit([setCursor([{ name: this.name, revision: randomUUID(), ...to }])]);
  }

  /** Ends a stop or a pause. */
  async resume({ name, stoppedAt, resumedAt }: WebhookEntity): Promise<void> {
    const running = {
      revision: randomUUID(),
      stoppedAt: null,
      pausedUntil: null,
      resumedAt: stoppedAt ? new Date().toISOString() : resumedAt,
    };
    await this.database.transaction((manager) => manager.update(WebhookEntity, { name }, running));
  }

  /** Queues anew all that has failed, given up on or not. */
  retryFailed(): Promise<number> {
    const { name } = this;
    const afresh = {
      queuedAt: new Date().toISOString(),
      dueAt: AT_ONCE,
      attempts: 0,
      givenUpAt: null,
    };
    return this.database.transaction(async (manager) => {
      await manager.update(WebhookEntity, { name }, { revision: randomUUID() });
      const hasFailed = { webhook: name, lastError: Not(IsNull()) };
      const { affected } = await manager.update(DeliveryEntity, hasFailed, afresh);
      const each = manager.createQueryBuilder().select('1').from(DeliveryEntity, 'e').getQuery();
      await manager
        .createQueryBuilder()
        .update(DeliveryEntity, { dueAt: null })
        .where({ webhook: name, dueAt: Not(IsNull()) })
        .andWhere(
          `EXISTS (${each} WHERE e.webhook = webhook_deliveries.webhook
           AND e.order_id = webhook_deliveries.order_id AND e.position < webhook_deliveries.position)`,
        )
        .execute();
      return affected ?? 0;
    });
  }

  /** Removes one page of what was given up on long ago, and tells whether there may be more. */
  async sweep(givenUpBefore: string): Promise<boolean> {
    const where = { webhook: this.name, dueAt: IsNull(), givenUpAt: LessThan(givenUpBefore) };
    const old = await this.database.scan((manager) =>
      manager.find(DeliveryEntity, { where, take: SWEEP_PAGE }),
    );
    if (old.length > 0) await this.#commit([removeGivenUp(old)]);
    return old.length === SWEEP_PAGE;
  }

  /** Reads only what it changes, and the next in the queue, however long the order's backlog is. */
  async #advanceOrder(
    state: WebhookEntity,
    orderId: string,
    attempt: Attempt | undefined,
    items: readonly FeedItem[],
  ): Promise<Write[]> {
    const key = (position: number): Key => ({ webhook: this.name, orderId, position });
    const [tried] = attempt ? await this.#at(key(attempt.delivery.position)) : [];
    // While it was under way, an operator may have queued earlier ones again.
    const next = this.#after(key(tried?.dueAt ? tried.position : 0));
    const found = await Promise.all([
      next,
      ...items.map(({ position }) => this.#at(key(position))),
    ]);
    const stored = new Map([tried ?? [], ...found].flat().map((row) => [row.position, row]));

    const queue = new Map(stored);
    if (tried && attempt?.failure)
      queue.set(tried.position, failed(tried, attempt.failure, attempt.endedAt, state));
    else if (tried) queue.delete(tried.position);
    const queuedAt = new Date().toISOString();
    for (const { position, entry } of items) {
      // An entry comes a second time when an operator has all since a time sent again.
      if (queue.get(position)?.givenUpAt === null) continue;
      const untried = { dueAt: null, attempts: 0, lastError: null, givenUpAt: null };
      queue.set(position, { ...key(position), entry, queuedAt, ...untried });
    }
    return writesFor(stored, queue);
  }

  #commit(writes: readonly Write[]): Promise<void> {
    return this.database.commit(`webhook ${this.name}`, writes);
  }
}

/** Both are by position. */
function writesFor(
  stored: ReadonlyMap<number, DeliveryEntity>,
  queue: ReadonlyMap<number, DeliveryEntity>,
): Write[] {
  const rows = [...queue.values()].sort((a, b) => a.position - b.position);
  const first = rows.find(({ givenUpAt }) => givenUpAt === null);
  const changed = rows.flatMap((row) => {
    const dueAt = row === first ? (row.dueAt ?? AT_ONCE) : null;
    return row === stored.get(row.position) && dueAt === row.dueAt ? [] : [{ ...row, dueAt }];
  });
  return [
    remove([...stored.values()].filter(({ position }) => !queue.has(position))),
    update(changed.filter(({ position }) => stored.has(position))),
    insert(changed.filter(({ position }) => !stored.has(position))),
  ];
}
