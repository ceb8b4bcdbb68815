import type { DataSource, EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { FencedOut } from '../../kernel/errors';
import { inQuerySpan } from '../spans';
import { batchedLookup, type Lookup } from './batching/batched-lookup';
import { GroupCommit } from './batching/group-commit';
import {
  type LookupDefinition,
  type LookupStatement,
  lookupStatement,
} from './batching/lookup-statement';
import { type Selection, selection } from './batching/selection';
import { Steps } from './batching/steps';
import type { Dialect, Engine, Purge } from './engines/engine';
import { RowChanged, SERVER_CHANGED } from './errors';
import { migrate, type Opening } from './migrate';
import type { EntityClass, Property, Write } from './operation';
import { PortableDataSource, type Schema } from './orm/portable-data-source';
import { updateRows } from './orm/update-rows';
import { rehearse } from './rehearse';
import { retryOnContention } from './timing';
import { Writability } from './writability';

/**
 * A required update that ends every transaction. Once it fails, this process can write no more. It
 * holds for one server only, as the next may lack what this process has read.
 */
export interface Fence {
  write(): Write;
  onLost(): void;
  onServerChange(): void;
}

export interface DatabaseOptions extends Schema, Opening {
  readonly timeoutMs: number;
  readonly whole?: DataSource;
}

type Work<Result> = (manager: EntityManager) => Promise<Result>;

/**
 * A SQL database of any engine. It connects on first use, and again after a failed attempt.
 *
 * `read`, `scan` and `transaction` hand out TypeORM's entity manager. `commit` and the look-ups are
 * for what every request does: they batch the work of many callers into one round trip.
 */
export class Database {
  readonly dialect: Dialect;
  readonly dataSource: PortableDataSource;
  /** How often its address has come to lead to a restarted, restored or other server. */
  serverChanges = 0;
  readonly #steps: Steps;
  readonly #groups = new GroupCommit((writes) => this.#commitFenced(writes));
  readonly #writability = new Writability((writes) => this.engine.commit(this.#steps.of(writes)));
  readonly #wholes = new Map<EntityClass, Selection>();
  readonly #closing = new AbortController();
  #opening: Promise<void> | undefined;
  #isOpen = false;
  #fence: Fence | undefined;
  #changesAtFencing = 0;

  constructor(
    private readonly engine: Engine,
    private readonly options: DatabaseOptions,
  ) {
    this.dialect = engine.dialect;
    this.dataSource = new PortableDataSource(engine, options, options.timeoutMs, options.whole);
    this.#steps = new Steps(this.dataSource);
    engine.onServerChange = () => {
      this.serverChanges++;
      this.#fence?.onServerChange();
    };
  }

  open(): Promise<void> {
    this.#opening ??= retryOnContention(this.options.timeoutMs, async () => {
      if (!this.dataSource.isInitialized) await this.dataSource.initialize();
      await migrate(this.dataSource, this.options, this.#closing.signal);
      this.#isOpen = true;
    }).catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#opening?.catch(() => undefined);
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }

  fenceWith(fence: Fence | undefined): void {
    this.#fence = fence;
    this.#changesAtFencing = this.serverChanges;
  }

  /** Fails, with the cause, while the disk is full or the database is read-only. */
  checkWritable(): Promise<void> {
    return this.#whenOpen(() => this.#writability.check());
  }

  /**
   * For background work that fills the database, before each step. Fails with `StoreUnavailable`
   * while a SQLite file's disk has only the room that requests need. A server's disk cannot be seen.
   */
  requireRoom(work: string): Promise<void> {
    return this.#whenOpen(async () => this.engine.requireRoom?.(work));
  }

  /** Takes what has been deleted out of the files and statistics too, as far as a client can. */
  purge(options: Purge): Promise<void> {
    return this.#whenOpen(() => this.engine.purge(options));
  }

  async read<Result>(work: Work<Result>): Promise<Result> {
    await this.open();
    return this.#traced(() => work(this.dataSource.manager));
  }

  /** For reads that go through a whole table. They are given longer, and hold up no other. */
  async scan<Result>(work: Work<Result>): Promise<Result> {
    await this.open();
    const runner = this.dataSource.createRunnerFor('scan');
    return this.#traced(() => work(runner.manager)).finally(() => runner.release());
  }

  /**
   * Writes through TypeORM, behind the fence. After a deadlock `work` runs again. It must use only
   * the manager that it is given, and be brief: on SQLite every other write waits for it, and on SQL
   * Server its locks outlast a pause of this process. A commit has neither flaw.
   */
  transaction<Result>(work: Work<Result>): Promise<Result> {
    const fenced = (fence: Write | undefined, checkServer: () => void): Promise<Result> =>
      this.dataSource.transaction(async (manager) => {
        const result = await work(manager);
        checkServer();
        if (fence) await updateRows(manager, fence);
        return result;
      });
    return this.#traced(() => this.#whenOpen(() => this.#behindFence(fenced)));
  }

  /** Applies the writes durably, all or none. `subject` names what they belong to. */
  commit(subject: string, writes: readonly Write[]): Promise<void> {
    return this.#whenOpen(() => this.#groups.commit(subject, writes));
  }

  /** As `commit`, for background work that is too large to keep a group of requests waiting. */
  commitAlone(writes: Write[]): Promise<void> {
    return this.#whenOpen(() => this.#commitFenced(writes));
  }

  /** Makes the writes and rolls them back. It fails as their commit would. */
  rehearse(writes: readonly Write[]): Promise<void> {
    return this.#whenOpen(() => rehearse(this.engine, this.#steps, writes));
  }

  /** Only for a process that the fence has stopped, to join again. */
  commitPastFence(writes: Write[]): Promise<void> {
    return this.#whenOpen(() => this.engine.commit(this.#steps.of(writes)));
  }

  /** The entities whose indexed property `by` has a given value: whole, or `only` some of each. */
  lookupBy<
    Entity extends object,
    By extends Property<Entity>,
    Only extends Property<Entity> = Property<Entity>,
  >(
    entity: EntityClass<Entity>,
    by: By,
    only?: readonly Only[],
  ): Lookup<Pick<Entity, By>, Pick<Entity, Only>> {
    return this.lookup({ entity, keys: { [by]: by }, only });
  }

  lookup<Key extends object, Row>(definition: LookupDefinition): Lookup<Key, Row> {
    let statement: LookupStatement | undefined;
    const find = batchedLookup<Key>((keys) =>
      this.#whenOpen(async () => {
        statement ??= lookupStatement(this.dataSource, this.dialect, definition);
        const parameters = [statement.parameter(keys)];
        return (await this.engine.query(statement.sql, parameters, { isBatch: true })).rows;
      }),
    );
    // Each caller hydrates its own rows, so that a damaged one fails no other caller.
    return async (key) => (await find(key)).map((row) => statement!.hydrate(row) as Row);
  }

  /** Whole entities as a look-up gives them, chosen with the query builder. Their alias is `t`. */
  async findWhole<Entity extends ObjectLiteral>(
    entity: EntityClass<Entity>,
    choose: (query: SelectQueryBuilder<Entity>) => SelectQueryBuilder<Entity>,
  ): Promise<Entity[]> {
    return (await this.findPage(entity, choose)).found;
  }

  /** As `findWhole`, for `only` some of their properties. */
  async findSome<Entity extends ObjectLiteral, Only extends Property<Entity>>(
    entity: EntityClass<Entity>,
    only: readonly Only[],
    choose: (query: SelectQueryBuilder<Entity>) => SelectQueryBuilder<Entity>,
  ): Promise<Pick<Entity, Only>[]> {
    return (await this.findPage(entity, choose, { only })).found;
  }

  /** As `findWhole`. With `maxBytes`, for entities with children, it takes none once it has so much. */
  findPage<Entity extends ObjectLiteral>(
    entity: EntityClass<Entity>,
    choose: (query: SelectQueryBuilder<Entity>) => SelectQueryBuilder<Entity>,
    { maxBytes, only }: { maxBytes?: number; only?: readonly string[] } = {},
  ): Promise<{ found: Entity[]; isCut: boolean }> {
    return this.#whenOpen(async () => {
      const whole = only
        ? selection(this.dialect, this.dataSource.getMetadata(entity), { only })
        : (this.#wholes.get(entity) ?? this.#selectWhole(entity));
      // The builder searches its whole text for property names, and the long selection has none.
      const query = this.dataSource.createQueryBuilder(entity, 't').select('*');
      const [sql, parameters] = choose(query).getQueryAndParameters();
      const { rows } = await this.#traced(() =>
        this.engine.query(sql.replace('*', whole.values.join(', ')), parameters, { maxBytes }),
      );
      const isCut = maxBytes !== undefined && rows.at(-1)?.[0] === null;
      const found = (isCut ? rows.slice(0, -1) : rows).map((row) => whole.hydrate(row) as Entity);
      return { found, isCut };
    });
  }

  #selectWhole(entity: EntityClass): Selection {
    const whole = selection(this.dialect, this.dataSource.getMetadata(entity));
    this.#wholes.set(entity, whole);
    return whole;
  }

  #traced<Result>(work: () => Promise<Result>): Promise<Result> {
    return inQuerySpan(this.dataSource.options.type, work);
  }

  async #whenOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    if (!this.#isOpen) await this.open();
    return retryOnContention(this.options.timeoutMs, work);
  }

  #commitFenced(writes: Write[]): Promise<void> {
    return this.#behindFence(async (fence, checkServer) => {
      const steps = this.#steps.of(writes, fence);
      if (steps.length > 0) await this.engine.commit(steps, checkServer);
    });
  }

  async #behindFence<Result>(
    write: (fence: Write | undefined, checkServer: () => void) => Promise<Result>,
  ): Promise<Result> {
    const [fence, changes] = [this.#fence, this.#changesAtFencing];
    const checkServer = (): void => {
      if (fence && changes !== this.serverChanges) throw new FencedOut(SERVER_CHANGED);
    };
    const fenceWrite = fence?.write();
    try {
      return await this.#writability.watch(write(fenceWrite, checkServer));
    } catch (error) {
      if (!(error instanceof RowChanged) || error.operation !== fenceWrite?.operation) throw error;
      fence?.onLost();
      throw new FencedOut();
    }
  }
}
