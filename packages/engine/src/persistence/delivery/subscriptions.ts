import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { IsNull, MoreThan, Not } from 'typeorm';
import { OperatorError } from '../../kernel/errors';
import type { SubscriberReport } from '../../kernel/store-health';
import { untilNoConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import type { StoredEvent } from '../event-store/event-store';
import { InstanceEntity } from '../instances/instance.entity';
import { outsideSpans } from '../spans';
import { untried } from './delivery-queue';
import { SubscriberDeliveryEntity as Queued, SubscriberEntity } from './subscriber.entity';

export type Subscription = Pick<SubscriberEntity, 'name' | 'aggregate' | 'types'>;

/** A save goes by a list of subscribers that is at most this old. */
const KNOWN_MS = 1000;
const PAGE = 32;

const insertSubscriber = inserter(SubscriberEntity);
const setTypes = updater(SubscriberEntity, { set: ['types', 'revision'] });
const removeSubscriber = deleter(SubscriberEntity, ['name']);
const insert = inserter<Queued, 'position'>(Queued);
// SQLite uses a position again, so it alone could name a later change.
const setEvents = updater(Queued, { set: ['events'], by: ['position', 'changeId'] });
const remove = deleter(Queued, ['position', 'changeId']);

/** The subscribers that the database records. Every process queues for them, whether it serves them or not. */
export class Subscriptions {
  /** Emits `saved` after each save of this process, so that a dispatcher need not wait for its next look. */
  readonly local = new EventEmitter<{ saved: [] }>().setMaxListeners(0);
  #known: { list: Promise<SubscriberEntity[]>; until: number } | undefined;

  constructor(private readonly database: Database) {}

  async of(aggregate: string): Promise<SubscriberEntity[]> {
    if (!this.#known || performance.now() > this.#known.until) {
      const known = { until: performance.now() + KNOWN_MS, list: outsideSpans(() => this.#all()) };
      known.list.catch(() => (known.until = 0));
      this.#known = known;
    }
    return (await this.#known.list).filter((one) => one.aggregate === aggregate);
  }

  /** To be committed with the rows. `events` gives those of one save. */
  async enqueue(
    aggregate: string,
    aggregateId: string,
    events: () => readonly StoredEvent[],
  ): Promise<Write[]> {
    const subscribers = await this.of(aggregate);
    if (subscribers.length === 0) return [];
    const all = events().map(({ metadata: { caller, requestId }, ...event }) => ({
      ...event,
      metadata: { caller, requestId },
    }));
    const change = { aggregate, aggregateId, changeId: all[0]!.id, version: all.at(-1)!.version };
    const rows = subscribers.map(({ name: consumer, types }) => ({
      ...{ consumer, ...change, ...untried() },
      events: all.filter(({ type }) => types?.includes(type) ?? true),
    }));
    return [insert(rows.filter((row) => row.events.length > 0))];
  }

  /** Once it returns, every save that begins is queued for them, on any instance. */
  async record(subscriptions: readonly Subscription[], instanceId: string): Promise<void> {
    const hasChanged = await untilNoConflict(async () => {
      const recorded = await this.#all();
      const writes = subscriptions.flatMap(({ name, aggregate, types }) => {
        const old = recorded.find((one) => one.name === name);
        if (old && old.aggregate !== aggregate)
          throw new OperatorError(
            `The subscriber ${name} is recorded for ${old.aggregate}. Give this one another name.`,
          );
        const row = { name, aggregate, types, revision: randomUUID(), holder: null };
        return isDeepStrictEqual(old?.types, types)
          ? []
          : [old ? setTypes([row]) : insertSubscriber([row])];
      });
      if (writes.length > 0) await this.database.commit('subscribers', writes);
      return writes.length > 0;
    });
    this.#known = undefined;
    const others = { id: Not(instanceId) };
    if (
      hasChanged &&
      (await this.database.read((manager) => manager.existsBy(InstanceEntity, others)))
    )
      await sleep(KNOWN_MS);
  }

  /** Forgets a subscriber and what waits for it. Gives how many changes that was. */
  async remove(name: string): Promise<number> {
    const wasRecorded = (await this.#all()).some((one) => one.name === name);
    await this.database.commit('subscribers', [removeSubscriber([{ name }])]);
    if (wasRecorded) await sleep(KNOWN_MS);
    for (let count = 0; ;) {
      const page = await this.database.findSome(Queued, ['position', 'changeId'], (query) =>
        query.where({ consumer: name }).limit(1000),
      );
      if (page.length === 0 && count === 0 && !wasRecorded)
        throw new OperatorError(`There is no subscriber ${name}.`);
      if (page.length === 0) return count;
      await this.database.commitAlone([remove(page)]);
      count += page.length;
    }
  }

  async blank(
    aggregate: string,
    aggregateId: string,
    blank: (events: readonly StoredEvent[]) => readonly StoredEvent[],
  ): Promise<void> {
    for (let position = 0; ;) {
      const where = { aggregateId, aggregate, position: MoreThan(position) };
      const page = await this.database.read((manager) =>
        manager.find(Queued, { where, order: { position: 'ASC' }, take: PAGE }),
      );
      if (page.length === 0) return;
      await this.database.commit(aggregateId, [
        setEvents(page.map((row) => ({ ...row, events: blank(row.events) }))),
      ]);
      position = page.at(-1)!.position;
    }
  }

  reports(): Promise<SubscriberReport[]> {
    return this.database.scan(async (manager) => {
      const reports = (await this.#all()).map(async ({ name, aggregate }) => {
        const [waiting, failing] = [
          { consumer: name },
          { consumer: name, lastError: Not(IsNull()) },
        ];
        const first = (where: typeof waiting): Promise<Queued | null> =>
          manager.findOne(Queued, {
            where,
            order: { position: 'ASC' },
            select: {
              position: true,
              aggregateId: true,
              queuedAt: true,
              attempts: true,
              lastError: true,
            },
          });
        const [oldest, failed] = [await first(waiting), await first(failing)];
        return {
          ...{ name, aggregate, lag: await manager.countBy(Queued, waiting) },
          lagSeconds: oldest ? Math.max(0, Date.now() - Date.parse(oldest.queuedAt)) / 1000 : 0,
          failing: await manager.countBy(Queued, failing),
          oldestFailure: failed && {
            aggregateId: failed.aggregateId,
            attempts: failed.attempts,
            error: failed.lastError!,
          },
        };
      });
      return Promise.all(reports);
    });
  }

  #all(): Promise<SubscriberEntity[]> {
    return this.database.read((manager) =>
      manager.find(SubscriberEntity, { order: { name: 'ASC' } }),
    );
  }
}
