import type { FindOptionsWhere, ObjectLiteral } from 'typeorm';
import type { Aggregate } from '../../kernel/aggregate-store';
import {
  AggregateFault,
  OperatorError,
  RuleViolation,
  StoreUnavailable,
} from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { UnfinishedErasure } from '../../kernel/store-health';
import { option } from '../config/vocabulary';
import { untilNoConflict } from '../database/conflicts';
import { tracesIn } from '../erasure/traces';
import { EMBEDDED, otherStore } from '../event-store/locations';
import { isRunning } from '../instances/liveness';
import type { AggregateType } from '../mapping/aggregate-type';
import { Finder } from '../mapping/finder';
import { DATABASE, UnfinishedErasures } from '../mapping/unfinished-erasures';
import { RetryingStore } from '../repositories/retrying-store';
import { repositoryFor } from '../repositories/repository.provider';
import type { Runtime } from '../runtime';
import { catchUp } from '../switching/catch-up';
import { readSetup, type SetupRecord } from '../switching/setup';
import { inBatches } from '../sync/batches';
import { attach } from './attach';

export type ErasureOutcome = 'erased' | 'already_erased' | 'refused' | 'failed';

export interface Selection<A extends Aggregate> {
  readonly aggregate: AggregateType<A>;
  /** On its indexes, and on the columns of its main entity. */
  readonly where: FindOptionsWhere<ObjectLiteral>;
  /** Calls the aggregate's own command, which may refuse with a `RuleViolation`. */
  erase(this: void, aggregate: A): void;
  onOutcome?(this: void, aggregate: A, outcome: ErasureOutcome, reason?: string): void;
}

export interface Erasing<A extends Aggregate> {
  readonly selection?: Selection<A>;
  /** Only tells the outcomes that there would be. */
  readonly dryRun?: boolean;
  /** The id of an event store that is gone for good. */
  readonly lostStore?: string;
  /** Vacuums a large SQLite file even while instances serve. Their writes wait, and may time out. */
  readonly vacuum?: boolean;
}

const AT_ONCE = 32;

export class EraseCommand {
  constructor(private readonly runtime: Runtime) {}

  async run<A extends Aggregate>({
    selection,
    dryRun = false,
    lostStore,
    vacuum = false,
  }: Erasing<A>): Promise<UnfinishedErasure[]> {
    this.runtime.scrubber.traces.warnsEarly = false;
    if (!dryRun) await this.#catchUp(await attach(this.runtime, { writes: true }));
    if (!dryRun && lostStore) await this.#giveUp(lostStore);
    const passedOver = selection ? await this.#eraseAll(selection, dryRun) : [];
    if (!dryRun) await this.#scrub(vacuum);
    if (passedOver.length > 0)
      throw new OperatorError(
        `${passedOver.length} of the selection cannot be erased, such as ${passedOver[0]}. The rest is done. Give onOutcome to hear of each.`,
      );
    return this.runtime.scrubber.unfinished();
  }

  /** As a start does: the rows may have come from a backup. */
  async #catchUp({ eventStore: last }: SetupRecord): Promise<void> {
    const { active, stores } = this.runtime;
    const { configured, sameDatabase } = stores.eventStores;
    const { mode } = active;
    if (!last || (last.location === EMBEDDED && (mode === 'state' || sameDatabase))) return;
    const id = await configured.store.identity().catch((error: unknown) => {
      if (mode === 'events') throw error;
      return stores.log.fault(error);
    });
    if (id !== last.id) {
      // The rows are the truth, so they can be erased while the store is away.
      if (mode === 'state' || (mode === 'dual' && configured.location === last.location)) return;
      throw new OperatorError(otherStore(last.location, configured.location));
    }
    if (mode !== 'state') await active.tenancyOf(active.eventStore)?.require();
    for (const sync of active.syncs) {
      const diverged = await catchUp(sync, stores.log);
      if (diverged) throw diverged;
    }
  }

  /** Gives those that were not erased, unless `onOutcome` has heard of them. */
  async #eraseAll<A extends Aggregate>(
    selection: Selection<A>,
    dryRun: boolean,
  ): Promise<string[]> {
    const { aggregate: type, where, erase, onOutcome } = selection;
    const { runtime } = this;
    const store = new RetryingStore(type, repositoryFor(type, runtime), runtime);
    const { rows } = runtime.stores.aggregates.of(type);
    const outcomeFor = async (listed: A): Promise<[ErasureOutcome, string?]> => {
      if (erasedAtOf(listed.memento.state)) return ['already_erased'];
      try {
        // On a copy first, so that the rows alone decide what is passed over.
        erase(type.fromMemento(listed.memento));
        if (!dryRun) await store.change(listed.id, { toErase: true }, erase);
        return ['erased'];
      } catch (error) {
        if (error instanceof RuleViolation) return ['refused', error.message];
        if (error instanceof AggregateFault) return ['failed', error.message];
        throw error;
      }
    };
    const passedOver: string[] = [];
    const task = runtime.stores.log.progress(`Erasing ${type.category}s`);
    for await (const ids of new Finder(rows).selected(where)) {
      await inBatches(ids, AT_ONCE, async (id) => {
        const row = await rows.load(id);
        if (!row) return;
        const listed = type.fromMemento(row);
        const [outcome, reason] = await outcomeFor(listed);
        if (onOutcome) onOutcome(listed, outcome, reason);
        else if (reason !== undefined) passedOver.push(`${id} (${reason})`);
        task.advance(1);
      });
    }
    task.finish();
    return passedOver;
  }

  async #scrub(vacuum: boolean): Promise<void> {
    const { active, membership, scrubber, stores } = this.runtime;
    const task = stores.log.progress('Clearing history');
    await scrubber.run({ looksForRestores: true, task });
    task.finish();
    for (const { relay } of active.syncs) await relay.idle();

    const statuses = await membership.liveness.settle();
    const isAlone = !statuses.some((seen) => seen.id !== membership.id && isRunning(seen));
    const effort = { mayWait: true, mayBlock: vacuum || isAlone };
    const { embedded, configured, previous } = stores.eventStores;
    for (const located of new Set([embedded, configured, previous])) {
      if (!located?.store.purge) continue;
      try {
        const id = located === embedded ? DATABASE : await located.store.identity();
        if (id) await scrubber.traces.finish({ ...located, id }, effort);
      } catch (error) {
        if (!(error instanceof StoreUnavailable || error instanceof OperatorError)) throw error;
        stores.log.fault(error);
      }
    }
  }

  async #giveUp(storeId: string): Promise<void> {
    const { active, stores } = this.runtime;
    const due = new UnfinishedErasures(stores.database);
    await untilNoConflict(async () => {
      const setup = await readSetup(stores.database);
      const { mode, eventStore, knownStores = [] } = setup.record;
      if (mode !== 'state' && eventStore?.id === storeId)
        throw new OperatorError(
          `That event store is in use. Start the service without it first: with ${option('mode', 'dual')} if it was emptied, or else with ${option('previousEventStoreUrl')} set to "lost" and another ${option('eventStoreUrl')}.`,
        );
      if (!knownStores.includes(storeId) && !(await due.has({ place: storeId })))
        throw new OperatorError(`The database knows of no event store ${storeId}.`);
      const record = { ...setup.record, knownStores: knownStores.filter((id) => id !== storeId) };
      await active.write(setup, record);
    });
    const traces = ['sqlite', 'server'].map((kind) => tracesIn({ id: storeId, kind }));
    for (const place of [storeId, ...traces])
      for await (const page of due.pages({ place })) await due.tick(page);
  }
}
