import type { SpanOptions } from '@opentelemetry/api';
import { setTimeout as sleep } from 'node:timers/promises';
import { validate as isUuid } from 'uuid';
import type {
  Aggregate,
  AggregateStore,
  ChangeOptions,
  CreateOptions,
  EventOf,
  FindOptions,
  FindPage,
  HistoryPage,
  MementoOf,
  Outcome,
} from '../../kernel/aggregate-store';
import { type Deadline, withDeadline } from '../../kernel/deadline';
import {
  FencedOut,
  HistoryUnavailable,
  IdempotencyKeyReused,
  InvalidValue,
  NotFound,
  PreconditionFailed,
  RuleViolation,
  StoreUnavailable,
  WriteConflict,
} from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { Origin, Repository } from '../../kernel/repository';
import { RowRefused } from '../database/errors';
import { KeyedMutex } from '../database/keyed-mutex';
import { snakeCase } from '../database/orm/naming';
import { ERASED_FINGERPRINT, streamName } from '../event-store/event-store';
import type { AggregateRows } from '../mapping/aggregate-rows';
import type { AggregateType } from '../mapping/aggregate-type';
import { checkStorable } from '../mapping/check-storable';
import { Finder } from '../mapping/finder';
import { ValueTaken } from '../mapping/projections/unique-index';
import type { Runtime } from '../runtime';
import type { ServingInstance } from '../serving-instance';
import { callTo, inSpan } from '../spans';
import { EventSourcedRepository } from './event-sourced-repository';
import { originOf } from './origin';
import type { CurrentRepository } from './repository.provider';
import { StreamHistory } from './stream-history';

const MAX_PAUSE_MS = 50;

/**
 * The engine's `AggregateStore`. It loads and saves through the repository of the present mode, and
 * adds what is the same in every mode: preconditions, idempotency, and retries after a lost race.
 */
export class RetryingStore<A extends Aggregate> implements AggregateStore<A> {
  conflicts = 0;
  /** Spares this instance's changes from racing each other. Safety comes from the repository. */
  readonly #mutex = new KeyedMutex();

  constructor(
    private readonly type: AggregateType<A>,
    private readonly repository: CurrentRepository<A>,
    private readonly runtime: Runtime,
    /** Absent for a command, which has started already, and scrubs once, at its end. */
    private readonly instance?: ServingInstance,
  ) {}

  create(aggregate: A, options: CreateOptions = {}): Promise<Outcome<A>> {
    return inSpan(`${this.type.category}.command`, {}, () => this.#create(aggregate, options));
  }

  change(
    id: string,
    options: ChangeOptions,
    decide: (aggregate: A) => unknown,
  ): Promise<Outcome<A>> {
    return inSpan(`${this.type.category}.command`, {}, () => this.#change(id, options, decide));
  }

  async #create(aggregate: A, options: CreateOptions): Promise<Outcome<A>> {
    const { id } = aggregate;
    const name = this.type.category;
    if (!isUuid(id) || id !== id.toLowerCase())
      throw new InvalidValue('must be a UUID in lower case', 'id');
    if (aggregate.uncommittedEvents[0]?.version !== 0)
      throw new Error(`A new ${name} must have raised its first event, and not have been saved.`);
    const origin = originOf(options, [name]);
    await this.instance?.start();
    const attempt = async (isRetry: boolean): Promise<Outcome<A>> => {
      if (!isRetry) await this.#check(aggregate, undefined, origin);
      else if (await this.#load(id))
        throw new RuleViolation(`${name}_exists`, `The ${name} ${id} exists already.`);
      await this.#save(aggregate, origin);
      return { aggregate, replayed: false };
    };
    return withDeadline((deadline) => this.#once(origin, undefined, deadline, attempt));
  }

  async load(id: string, options?: ChangeOptions): Promise<A | undefined> {
    await this.instance?.start();
    // On a server, any other text would fail the statement that many loads share.
    return isUuid(id) ? this.#load(id.toLowerCase(), options) : undefined;
  }

  async #change(
    given: string,
    options: ChangeOptions,
    decide: (aggregate: A) => unknown,
  ): Promise<Outcome<A>> {
    const id = given.toLowerCase();
    const { expectedVersion: expected, toErase, includeDeleted } = options;
    const origin = originOf(options, [this.type.category, id]);
    let wasErased = false;
    const attempt = async (): Promise<Outcome<A>> => {
      const aggregate = await this.load(id, options);
      if (!aggregate || (aggregate.isDeleted && !toErase && !includeDeleted))
        throw this.#notFound();
      const before = aggregate.memento;
      const { version } = before;
      if (typeof expected === 'function' ? !expected(version) : (expected ?? version) !== version)
        throw new PreconditionFailed(this.type.category, version);
      await decide(aggregate);
      if (aggregate.uncommittedEvents.length === 0)
        return (await this.#replay(origin, id, options)) ?? { aggregate, replayed: false };
      await this.#check(aggregate, before, origin);
      wasErased = erasedAtOf(before.state) !== undefined;
      await this.#save(aggregate, origin);
      return { aggregate, replayed: false };
    };
    const outcome = await withDeadline((deadline) =>
      this.#mutex.run(id, () => this.#once(origin, id, deadline, attempt, options)),
    );
    // After the erasure, and after a repeat of it, but not after a later change.
    if (!wasErased && erasedAtOf(outcome.aggregate.memento.state))
      await this.instance?.scrub(streamName(this.type, id));
    return outcome;
  }

  async find(
    values: Readonly<Record<string, string>>,
    options: FindOptions = {},
  ): Promise<FindPage<A>> {
    await this.instance?.start();
    const { stores, follower } = this.runtime;
    const { found, nextCursor } = await inSpan(
      `${this.type.category}.find`,
      callTo(stores.settings.database.kind),
      () => follower.read(() => new Finder(this.#rows).page(values, options)),
    );
    return { aggregates: found.map((memento) => this.type.fromMemento(memento)), nextCursor };
  }

  async whenFilled(entity: new () => object): Promise<void> {
    const { projections } = this.#rows;
    const projection = projections.all.find(({ type }) => type.entity === entity);
    if (!projection)
      throw new Error(`${entity.name} is not a projection of ${this.type.category}.`);
    await this.instance?.start();
    await projections.whenFilled(projection);
  }

  async history(of: string | A, offset = 0, limit = 100): Promise<HistoryPage<EventOf<A>>> {
    const aggregate = typeof of === 'string' ? await this.load(of) : of;
    if (!aggregate) throw this.#notFound();
    const { active, follower } = this.runtime;
    const read = (): Promise<HistoryPage<EventOf<A>>> =>
      active.mode === 'state'
        ? Promise.reject(new HistoryUnavailable('This service keeps no events.'))
        : new StreamHistory(active.syncOf(this.type)).read(aggregate.memento, offset, limit);
    const call = callTo(this.runtime.stores.eventStores.configured.kind);
    return inSpan(`${this.type.category}.history`, call, () => follower.read(read));
  }

  /**
   * Repeats an attempt until it wins its race or is refused. The idempotency key is not looked up
   * first: it is saved with the change, so a repeat can only end in a conflict, in a refusal or with
   * nothing to do, and only then is there reason to ask whether it has been seen before.
   */
  async #once(
    origin: Origin,
    id: string | undefined,
    deadline: Deadline,
    attempt: (isRetry: boolean) => Promise<Outcome<A>>,
    options?: ChangeOptions,
  ): Promise<Outcome<A>> {
    const name = this.type.category;
    let conflict = '';
    for (let tries = 0; !deadline.passed; tries++) {
      try {
        return await attempt(tries > 0);
      } catch (error) {
        if (error instanceof StoreUnavailable) throw error;
        const earlier = await this.#replay(origin, id, options);
        if (earlier) return earlier;
        if (error instanceof ValueTaken)
          throw new RuleViolation(
            `${name}_${snakeCase(error.index)}_taken`,
            `Another ${name} has that ${error.index}.`,
          );
        if (error instanceof RowRefused) {
          const reason = `The database refuses the rows of the ${name}. ${error.message}`;
          throw new RuleViolation(`${name}_row_refused`, reason);
        }
        if (!(error instanceof WriteConflict)) throw error;
        conflict = error.message;
        this.conflicts++;
        if (tries > 0) await sleep(Math.random() * Math.min(2 ** tries, MAX_PAUSE_MS));
      }
    }
    throw new StoreUnavailable(`The ${name} is too busy. ${conflict}`.trim());
  }

  /** `id` is absent for a creation, whose repeat may bring a new one. */
  async #replay(
    { idempotencyKey: sent }: Origin,
    id: string | undefined,
    options?: ChangeOptions,
  ): Promise<Outcome<A> | undefined> {
    const kept = sent && (await this.runtime.keys.find(sent.key));
    if (!kept) return undefined;
    const isSameRequest = [sent.fingerprint, ERASED_FINGERPRINT].includes(kept.fingerprint);
    const aggregate =
      isSameRequest && kept.aggregateId === (id ?? kept.aggregateId)
        ? await this.#load(kept.aggregateId, options)
        : undefined;
    if (!aggregate) throw new IdempotencyKeyReused();
    return { aggregate, replayed: true };
  }

  #load(id: string, options?: ChangeOptions): Promise<A | undefined> {
    return inSpan(`${this.type.category}.load`, this.#callToTruth(), () =>
      this.runtime.follower.read(() => this.repository().load(id, options)),
    );
  }

  /** A save that a switch or a failover overtakes has lost a race, and so is decided again. */
  #save(aggregate: A, origin: Origin): Promise<void> {
    const { active, follower } = this.runtime;
    const events = aggregate.uncommittedEvents;
    const call = this.#callToTruth([...new Set(events.map(({ type }) => type))]);
    return inSpan(`${this.type.category}.commit`, call, async () => {
      let used: Repository<A> | undefined;
      try {
        await follower.write(() => (used = this.repository()).save(aggregate, origin));
        this.runtime.stores.subscriptions.local.emit('saved');
      } catch (error) {
        if (!(error instanceof FencedOut)) throw error;
        await follower.hasJoined();
        // If the save had already recorded its intent to append, the events have landed by now.
        const hasLanded =
          used instanceof EventSourcedRepository &&
          (await active
            .syncOf(this.type)
            .streams.find(aggregate.id, ({ id }) => id === events[0]?.id));
        if (!hasLanded) throw new WriteConflict('The mode or the server has changed.');
        aggregate.markCommitted();
      }
    });
  }

  /**
   * Loads and commits get their spans here, because further down one statement serves many callers.
   * No span has the aggregate's id, which may follow from its data.
   */
  #callToTruth(events?: string[]): SpanOptions {
    const { active, stores } = this.runtime;
    const { mode } = active;
    const truth = mode === 'events' ? stores.eventStores.configured : stores.settings.database;
    return callTo(truth.kind, { 'ordertrail.mode': mode, 'ordertrail.events': events });
  }

  async #check(aggregate: A, before: MementoOf<A> | undefined, origin: Origin): Promise<void> {
    const { type } = this;
    checkStorable(type, aggregate, before, origin);
    if (!type.trusted) this.#rows.checkMapping(before, aggregate.memento);
    await this.#rows.projections.checkClaims(before, aggregate.memento);
  }

  get #rows(): AggregateRows<MementoOf<A>> {
    return this.runtime.stores.aggregates.of(this.type).rows;
  }

  #notFound(): NotFound {
    const name = this.type.category;
    return new NotFound(`${name}_not_found`, `There is no such ${name}.`);
  }
}
