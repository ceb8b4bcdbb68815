import { setTimeout as sleep } from 'node:timers/promises';
import type { Memento } from '../../../kernel/aggregate-root';
import { StillFilling } from '../../../kernel/errors';
import type { Lookup } from '../../database/batching/batched-lookup';
import type { Database } from '../../database/database';
import type { Write } from '../../database/operation';
import { Projection, type ProjectionType } from './projection';
import { ProjectionEntity } from './projection.entity';
import { UniqueIndex } from './unique-index';

const WAIT_MS = 5000;
const LOOK_MS = 50;

/** The projections of one kind of aggregate, its indexes among them. */
export class Projections<M extends Memento<object>> {
  readonly all: readonly Projection<M>[];
  readonly unique: readonly UniqueIndex<M>[];
  readonly #recorded: Lookup<{ name: string }, ProjectionEntity>;
  /** By projection and server, as the server after a failover may not have got as far. */
  readonly #filled = new Map<Projection<M>, { record: ProjectionEntity; server: number }>();

  constructor(
    private readonly database: Database,
    types: readonly ProjectionType<M>[],
  ) {
    this.all = types.map((type) =>
      type.index?.isUnique ? new UniqueIndex(database, type) : new Projection(database, type),
    );
    this.unique = this.all.filter((projection) => projection instanceof UniqueIndex);
    this.#recorded = database.lookupBy(ProjectionEntity, 'name');
  }

  /** Waits a little, and then fails: a table that is being filled would give a wrong answer. */
  async whenFilled(projection: Projection<M>): Promise<ProjectionEntity> {
    for (const giveUpAt = performance.now() + WAIT_MS; performance.now() < giveUpAt;) {
      const record = await this.#ifFilled(projection);
      if (record) return record;
      await sleep(LOOK_MS);
    }
    throw new StillFilling(
      `The table ${projection.table} is new or has changed, and a running instance has yet to fill it. Try again shortly. If this lasts, the log says why.`,
    );
  }

  async unfilled(): Promise<Projection<M>[]> {
    const records = await Promise.all(this.all.map((projection) => this.#ifFilled(projection)));
    return this.all.filter((_, n) => !records[n]);
  }

  async stale(memento: M, among = this.all): Promise<Projection<M>[]> {
    const areStale = await Promise.all(among.map((projection) => projection.isStale(memento)));
    return among.filter((_, n) => areStale[n]);
  }

  /** Before a save. The primary key knows only the values that have been claimed. */
  async checkClaims(before: M | undefined, after: M): Promise<void> {
    for (const index of this.unique) {
      if (this.#known(index)?.hasDuplicates === false) continue;
      const claims = index.claimsIn(index.writes(before, after));
      const mayShare = claims.length > 0 && (await this.whenFilled(index)).hasDuplicates;
      const taken = mayShare && (await index.sharing(claims));
      if (taken) throw taken;
    }
  }

  /** Fails with `ValueTaken` if another aggregate holds a value that these writes claim. */
  async refuseTaken(writes: readonly Write[]): Promise<void> {
    for (const index of this.unique) {
      const taken = await index.taken(index.claimsIn(writes));
      if (taken) throw taken;
    }
  }

  /** Of an aggregate that shares a value which it had before the index was made unique. */
  async whyDuplicate(memento: M): Promise<string | undefined> {
    for (const index of this.unique) {
      if (!(await this.#ifFilled(index))?.hasDuplicates) continue;
      const taken = await index.sharing(await index.duplicatesOf(memento));
      if (taken) return taken.message;
    }
    return undefined;
  }

  withoutClaims(writes: readonly Write[]): Write[] {
    return writes.filter((write) => !this.unique.some((index) => index.isInsert(write)));
  }

  #known(projection: Projection<M>): ProjectionEntity | undefined {
    const filled = this.#filled.get(projection);
    return filled?.server === this.database.serverChanges ? filled.record : undefined;
  }

  async #ifFilled(projection: Projection<M>): Promise<ProjectionEntity | undefined> {
    const [known, server] = [this.#known(projection), this.database.serverChanges];
    const record = known ?? (await this.#recorded({ name: projection.table }))[0];
    if (!record?.isFilled) return undefined;
    this.#filled.set(projection, { record, server });
    return record;
  }
}
