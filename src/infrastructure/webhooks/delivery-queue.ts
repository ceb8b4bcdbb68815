import { randomUUID } from 'node:crypto';
import { IsNull, LessThan, Not } from 'typeorm';
import type { ChangeCursor } from '../../kernel';
import type { Lookup } from '../../persistence/database/batching/batched-lookup';
import { unlessConflict } from '../../persistence/database/conflicts';
import type { Database } from '../../persistence/database/database';
import { deleter, inserter, updater, type Write } from '../../persistence/database/operation';
import { DeliveryEntity } from './delivery.entity';
import { AT_ONCE, type Attempt, type FeedItem, OrderLine } from './order-line';
import { WebhookEntity } from './webhook.entity';

const SWEEP_PAGE = 1000;

const insertWebhook = inserter(WebhookEntity);
const updateWebhook = updater(WebhookEntity, { expect: 'revision' });
const setCursor = updater(WebhookEntity, { set: ['revision', 'position', 'mark'] });
const insert = inserter(DeliveryEntity);
const update = updater(DeliveryEntity, {
  set: ['queuedAt', 'dueAt', 'attempts', 'lastError', 'givenUpAt'],
});
const remove = deleter(DeliveryEntity, ['webhook', 'orderId', 'position']);
const removeGivenUp = deleter(DeliveryEntity, ['webhook', 'orderId', 'position', 'givenUpAt']);

export interface Step {
  /** What changes in the endpoint's own row. */
  readonly set?: Partial<WebhookEntity>;
  readonly entries?: readonly FeedItem[];
  readonly attempts?: readonly Attempt[];
}

/** One endpoint's place in the feed, and what it has taken from there and not yet delivered. */
export class DeliveryQueue {
  readonly #byName: Lookup<{ name: string }, WebhookEntity>;
  readonly #byOrder: Lookup<{ webhook: string; orderId: string }, DeliveryEntity>;

  constructor(
    private readonly database: Database,
    readonly name: string,
  ) {
    this.#byName = database.lookupBy(WebhookEntity, 'name');
    const keys = { webhook: 'webhook', orderId: 'orderId' };
    this.#byOrder = database.lookup({ entity: DeliveryEntity, keys });
  }

  async state(): Promise<WebhookEntity | undefined> {
    return (await this.#byName({ name: this.name }))[0];
  }

  /** Unless another instance has just done so. */
  async create(start: ChangeCursor): Promise<void> {
    const row = { name: this.name, revision: randomUUID(), holder: null, missed: 0, ...start };
    await unlessConflict(this.#commit([insertWebhook([row])]));
  }

  /** All or nothing, and a `WriteConflict` if anything has changed since `state` was read. */
  async advance(state: WebhookEntity, { set, entries = [], attempts = [] }: Step): Promise<void> {
    const lines = await this.#linesOf([
      ...attempts.map(({ delivery }) => delivery.orderId),
      ...entries.map(({ entry }) => entry.orderId),
    ]);
    const now = new Date().toISOString();
    for (const attempt of attempts) lines.get(attempt.delivery.orderId)!.record(attempt);
    for (const row of entries) lines.get(row.entry.orderId)!.join(this.name, row, now);
    await this.#commit([
      updateWebhook([{ ...state, ...set, expected: state.revision, revision: randomUUID() }]),
      ...[...lines.values()].flatMap(writesFor),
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

  /** Makes due all that has failed, given up on or not. Each line is put in order at its next step. */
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
      const failed = { webhook: name, lastError: Not(IsNull()) };
      return (await manager.update(DeliveryEntity, failed, afresh)).affected ?? 0;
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

  async #linesOf(orderIds: readonly string[]): Promise<Map<string, OrderLine>> {
    const lines = [...new Set(orderIds)].map(async (orderId) => {
      const stored = await this.#byOrder({ webhook: this.name, orderId });
      return [orderId, new OrderLine(stored)] as const;
    });
    return new Map(await Promise.all(lines));
  }

  #commit(writes: readonly Write[]): Promise<void> {
    return this.database.commit(`webhook ${this.name}`, writes);
  }
}

function writesFor({ stored, deliveries }: OrderLine): Write[] {
  const before = new Map(stored.map((row) => [row.position, row]));
  const kept = new Set(deliveries.map(({ position }) => position));
  const changed = deliveries.filter((row) => row !== before.get(row.position));
  return [
    remove(stored.filter(({ position }) => !kept.has(position))),
    update(changed.filter(({ position }) => before.has(position))),
    insert(changed.filter(({ position }) => !before.has(position))),
  ];
}
