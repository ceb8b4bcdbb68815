import { randomUUID } from 'node:crypto';
import type { Lookup } from '../database/batching/batched-lookup';
import { columnName, columnsOf } from '../database/batching/fields';
import type { Database } from '../database/database';
import {
  deleter,
  type EntityClass,
  inserter,
  updater,
  type Write,
  type Writer,
} from '../database/operation';

/** The row of one receiver of changes: a subscriber, or a webhook's endpoint. */
export interface Consumer {
  name: string;
  /** Random, and new with every write by the instance that serves it, or by an operator. */
  revision: string;
  /** The instance that serves it. */
  holder: string | null;
}

/** A change that waits for one consumer. */
export interface Delivery {
  consumer: string;
  aggregateId: string;
  /** Rises with each of an aggregate's changes. */
  position: number;
  /** Where a position can be used again, as on SQLite or after a failover, this tells the changes apart. */
  changeId?: string;
  queuedAt: string;
  /** Null while it stands behind an earlier one of its aggregate, and once it is given up on. */
  dueAt: string | null;
  attempts: number;
  lastError: string | null;
  givenUpAt: string | null;
}

export interface Failure {
  /** It is stored, so it must hold nothing personal or secret. At most 100 ASCII characters. */
  readonly reason: string;
  readonly retryAfterMs?: number;
  /** Set if the answer speaks for the whole consumer, so that nothing more is sent for now. */
  readonly halts?: 'stop' | 'pause';
}

export interface Attempt {
  readonly delivery: Delivery;
  /** Absent if the consumer took it. */
  readonly failure: Failure | undefined;
  readonly endedAt: number;
}

export interface QueueStep<State> {
  /** What changes in the consumer's own row. */
  readonly set?: Partial<State>;
  /** Whole rows to be queued. */
  readonly added?: readonly Delivery[];
  readonly attempts?: readonly Attempt[];
  /** Those that were found due behind an earlier one of their aggregate. */
  readonly behind?: readonly Delivery[];
}

type Key = Pick<Delivery, 'consumer' | 'aggregateId' | 'position'>;

/** Before any retry, whatever the instances' clocks say. */
const AT_ONCE = new Date(0).toISOString();
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 600_000;
const KEY = ['consumer', 'aggregateId', 'position'] as const;
const PROGRESS = ['queuedAt', 'dueAt', 'attempts', 'lastError', 'givenUpAt'] as const;

/** The progress of a delivery that is queued now. */
export function untried(): Pick<Delivery, (typeof PROGRESS)[number]> {
  const queuedAt = new Date().toISOString();
  return { queuedAt, dueAt: AT_ONCE, attempts: 0, lastError: null, givenUpAt: null };
}

/**
 * What one consumer has yet to take. Of an aggregate's deliveries, only the first that is not given
 * up on is ever sent. No statement here reads their content, which can be large.
 */
export class DeliveryQueue<State extends Consumer, Row extends Delivery> {
  readonly #only: readonly (keyof Delivery)[];
  readonly #byName: Lookup<{ name: string }, State>;
  readonly #at: Lookup<Key, Delivery>;
  /** The aggregate's next that is not given up on. */
  readonly #after: Lookup<Key, Delivery>;
  readonly #whole: Lookup<Key, Row>;
  readonly #setState: Writer<Consumer & { expected: string }>;
  readonly #write: Record<'insert' | 'update' | 'remove', Writer<Delivery>>;

  constructor(
    protected readonly database: Database,
    readonly name: string,
    consumers: EntityClass<State>,
    private readonly deliveries: EntityClass<Row>,
    identity: readonly 'changeId'[] = [],
  ) {
    const only = (this.#only = [...KEY, ...PROGRESS, ...identity]);
    const entity: EntityClass<Delivery> = deliveries;
    const keys = Object.fromEntries(KEY.map((name) => [name, name]));
    this.#byName = database.lookup({ entity: consumers, keys: { name: 'name' } });
    this.#at = database.lookup({ entity, keys, only });
    this.#whole = database.lookup({ entity, keys });
    this.#after = database.lookup({
      ...{ entity, keys, only },
      joins: ({ table, key }) => {
        const [consumer, aggregate] = columnsOf(database.dataSource.getMetadata(entity), KEY).map(
          columnName,
        );
        const same = (alias: string): string =>
          `${alias}.${consumer} = ${key('consumer')} AND ${alias}.${aggregate} = ${key('aggregateId')}`;
        return `${database.dialect.join} ${table(entity, 't')} ON ${same('t')} AND t.position = (
          SELECT MIN(m.position) FROM ${table(entity, 'm')}
          WHERE ${same('m')} AND m.position > ${key('position')} AND m.given_up_at IS NULL)`;
      },
    });
    this.#setState = updater<Consumer, keyof Consumer, 'revision'>(consumers, {
      expect: 'revision',
    });
    this.#write = {
      insert: inserter(entity),
      update: updater(entity, { set: PROGRESS, by: KEY }),
      remove: deleter(entity, KEY),
    };
  }

  async state(): Promise<State | undefined> {
    return (await this.#byName({ name: this.name }))[0];
  }

  /** The delivery with its content, as it is now. */
  async read(delivery: Delivery): Promise<Row | undefined> {
    return (await this.#whole(delivery)).find(({ changeId }) => changeId === delivery.changeId);
  }

  /** `held` gives the position of an aggregate's delivery that the caller has in hand already. */
  async due(
    limit: number,
    held: (aggregateId: string) => number | undefined = () => undefined,
  ): Promise<{ ready: Delivery[]; behind: Delivery[] }> {
    const values = { name: this.name, now: new Date().toISOString() };
    const due = await this.database.findSome<Delivery, keyof Delivery>(
      this.deliveries,
      this.#only,
      (query) =>
        query
          .where('t.consumer = :name AND t.dueAt <= :now', values)
          .orderBy('t.dueAt')
          .addOrderBy('t.position')
          .limit(limit),
    );
    const news = due.filter(({ aggregateId, position }) => held(aggregateId) !== position);
    // A save queues its change as due, since it cannot know whether an earlier one still waits.
    const firsts = await Promise.all(news.map((one) => this.#after({ ...one, position: 0 })));
    const isFirst = ({ position }: Delivery, n: number): boolean =>
      firsts[n]![0]?.position === position;
    return { ready: news.filter(isFirst), behind: news.filter((one, n) => !isFirst(one, n)) };
  }

  /** All or nothing, and a `WriteConflict` if anything has changed since `state` was read. */
  async advance(
    state: State,
    { set, added = [], attempts = [], behind = [] }: QueueStep<State>,
  ): Promise<void> {
    const steps = new Map<string, { attempt?: Attempt; added: Delivery[]; behind: Delivery[] }>();
    const stepOf = ({ aggregateId: id }: Delivery): NonNullable<ReturnType<typeof steps.get>> =>
      steps.get(id) ?? steps.set(id, { added: [], behind: [] }).get(id)!;
    for (const attempt of attempts) stepOf(attempt.delivery).attempt = attempt;
    for (const row of added) stepOf(row).added.push(row);
    for (const row of behind) stepOf(row).behind.push(row);
    const next = { ...state, ...set };
    const writes = Array.from(steps, ([id, step]) => this.#advanceAggregate(next, id, step));
    await this.commit([
      this.#setState([{ ...next, expected: state.revision, revision: randomUUID() }]),
      ...(await Promise.all(writes)).flat(),
    ]);
  }

  /** Whether a delivery that has failed again is to be set aside, so that its aggregate's next can go. */
  protected givesUp(_delivery: Delivery, _now: number, _state: State): boolean {
    return false;
  }

  protected commit(writes: readonly Write[]): Promise<void> {
    return this.database.commit(`queue ${this.name}`, writes);
  }

  /** Reads only what it changes, and the next in the queue, however long the aggregate's backlog is. */
  async #advanceAggregate(
    state: State,
    aggregateId: string,
    { attempt, added, behind }: { attempt?: Attempt; added: Delivery[]; behind: Delivery[] },
  ): Promise<Write[]> {
    const inItsPlace = attempt ? await this.#at(attempt.delivery) : [];
    const tried = inItsPlace.find(({ changeId }) => changeId === attempt?.delivery.changeId);
    // While it was under way, an operator may have queued earlier ones again.
    const position = tried?.dueAt ? tried.position : 0;
    const found = await Promise.all([
      this.#after({ consumer: this.name, aggregateId, position }),
      ...[...added, ...behind].map((row) => this.#at(row)),
    ]);
    const stored = new Map([tried ?? [], ...found].flat().map((row) => [row.position, row]));

    const queue = new Map(stored);
    if (tried && attempt?.failure) queue.set(tried.position, this.#failed(tried, attempt, state));
    else if (tried) queue.delete(tried.position);
    // One comes a second time when an operator has all since a time sent again.
    for (const row of added)
      if (queue.get(row.position)?.givenUpAt !== null) queue.set(row.position, row);

    const rows = [...queue.values()].sort((a, b) => a.position - b.position);
    const first = rows.find(({ givenUpAt }) => givenUpAt === null);
    const changed = rows.flatMap((row) => {
      const dueAt = row === first ? (row.dueAt ?? AT_ONCE) : null;
      return row === stored.get(row.position) && dueAt === row.dueAt ? [] : [{ ...row, dueAt }];
    });
    const { insert, update, remove } = this.#write;
    return [
      remove([...stored.values()].filter((row) => !queue.has(row.position))),
      update(changed.filter((row) => stored.has(row.position))),
      insert(changed.filter((row) => !stored.has(row.position))),
    ];
  }

  #failed(delivery: Delivery, { failure, endedAt: now }: Attempt, state: State): Delivery {
    const backOff = Math.min(FIRST_PAUSE_MS * 2 ** delivery.attempts, LONGEST_PAUSE_MS);
    // The jitter keeps deliveries that failed together from coming back together.
    const pause = Math.max(backOff * (1 - Math.random() / 4), failure?.retryAfterMs ?? 0);
    return {
      ...delivery,
      attempts: delivery.attempts + 1,
      lastError: failure?.reason ?? null,
      dueAt: new Date(now + pause).toISOString(),
      givenUpAt: this.givesUp(delivery, now, state) ? new Date(now).toISOString() : null,
    };
  }
}
