import type { DataSource } from 'typeorm';
import type { Aggregate } from '../../kernel/aggregate-store';
import type { ChangeFeed } from '../../kernel/change-feed';
import { OperatorError } from '../../kernel/errors';
import type { UnfinishedErasure } from '../../kernel/store-health';
import { type Mode, MODES, type PersistenceOptions, settingsOf } from '../config/options';
import { createDatabase } from '../database/create-database';
import type { Database } from '../database/database';
import { otherStore } from '../event-store/locations';
import type { AggregateType } from '../mapping/aggregate-type';
import { Runtime } from '../runtime';
import { schemaWith } from '../schema';
import { createStores } from '../stores';
import type { AggregateSync } from '../sync/aggregate-sync';
import { type Finding, Verifier, type VerifyTally } from '../sync/verifier';
import { Exporter, type Matching, type Recorded } from '../transfer/exporter';
import { Importer } from '../transfer/importer';
import { attach, attachBothSides } from './attach';
import { EraseCommand, type Erasing } from './erase';
import { migrateStores } from './migrate';
import { rebuild, type RebuildFailure, rebuildProjections, type RebuildTally } from './rebuild';
import { type Choice, type Resolution, resolve } from './resolve';
import { status, type Status } from './status';
import { SwitchCommand, type Switched } from './switch';

/** Hears of each as it is found, with the name of its aggregate. */
type Listener<Found> = (found: Found, name: string) => void;

const A_DAY_MS = 86_400_000;

/**
 * The operator's commands. Each opens the stores for itself and closes them again, so it does the
 * same in a serving application, in a script and beside other instances.
 */
export class PersistenceAdmin {
  constructor(
    private readonly options: PersistenceOptions,
    private readonly aggregates: Iterable<AggregateType>,
  ) {}

  status(): Promise<Status> {
    return this.#run(status);
  }

  migrate(): Promise<string[]> {
    return this.#run(({ stores }) => migrateStores(stores), { migrate: true });
  }

  /** Changes the mode, while instances under `auto` serve. */
  async switch(mode: Mode): Promise<Switched> {
    if (!MODES.includes(mode))
      throw new OperatorError(`The mode must be one of ${MODES.join(', ')}.`);
    // An outside event store may be used for the first time.
    return this.#run((runtime) => new SwitchCommand(runtime).to(mode), { migrate: true });
  }

  /** Replays every stream, and compares the result with the rows. */
  verify({
    repair = false,
    onFinding,
  }: { repair?: boolean; onFinding?: Listener<Finding> } = {}): Promise<
    VerifyTally & { mode: Mode; agree: boolean }
  > {
    return this.#run(async (runtime) => {
      const mode = await attachBothSides(runtime, repair);
      // Under `events`, a repair never changes the truth.
      const mayChange = mode === 'events' ? (['rows'] as const) : (['rows', 'stream'] as const);
      const tally = { checked: 0, lagging: 0, drifted: 0, repairable: 0, repaired: 0 };
      const { progress } = runtime.stores.log;
      for (const sync of runtime.active.syncs)
        await new Verifier(sync, mayChange).run(repair, progress, tally, named(sync, onFinding));
      if (repair) await finishErasures(runtime);
      return { mode, agree: tally.drifted === tally.repaired, ...tally };
    });
  }

  /** Writes the rows again from the streams. It can fill a new database from an outside store. */
  async rebuild({ onFailure }: { onFailure?: Listener<RebuildFailure> } = {}): Promise<
    RebuildTally & { mode: Mode }
  > {
    const { mode: wanted, eventStore } = settingsOf(this.options);
    const mayFill = eventStore !== undefined && wanted !== 'state';
    const work = async (runtime: Runtime): Promise<RebuildTally & { mode: Mode }> => {
      const { active, startup, stores } = runtime;
      // A new database has no setup to keep to, so it takes the one in the options.
      const isJustFilled = mayFill && !(await active.read()).record.mode;
      if (isJustFilled)
        await startup.join({ mode: wanted, eventStore: stores.eventStores.configured });
      const hasOwnTables = [...stores.aggregates].some(({ projections }) =>
        projections.some((one) => one.ownsTable),
      );
      const isRowsAlone = hasOwnTables && (await active.read()).record.mode === 'state';
      if (isRowsAlone) await attach(runtime, { writes: true });
      const mode = isRowsAlone ? 'state' : await attachBothSides(runtime, true);
      const tally = { streams: 0, rebuilt: 0, failed: 0 };
      const how = { streamsAreTruth: mode === 'events', isJustFilled };
      for (const sync of active.syncs) {
        const [{ rows }, { progress }, report] = [sync, stores.log, named(sync, onFailure)];
        if (!isRowsAlone) await rebuild(sync, how, progress, tally, report);
        // Only once the rows that have a stream are back.
        for (const projection of rows.projections.all) await projection.removeOrphans(rows.root);
        if (isRowsAlone) await rebuildProjections(sync, progress, tally, report);
      }
      await finishErasures(runtime);
      return { mode, ...tally };
    };
    return this.#run(work, { migrate: mayFill });
  }

  /** Shows the aggregates that have diverged, or those with these ids, and can `keep` one side. */
  resolve({
    ids = [],
    keep,
    onResolution,
  }: Partial<Choice> & { onResolution?: Listener<Resolution> } = {}): Promise<Resolution[]> {
    const resolutions: Resolution[] = [];
    const collect: Listener<Resolution> = (resolution, name) => {
      resolutions.push(resolution);
      onResolution?.(resolution, name);
    };
    return this.#run(async (runtime) => {
      const { active, stores } = runtime;
      const { eventStores, log } = stores;
      const record = await attach(runtime, { writes: keep !== undefined, amidSwitch: true });
      // In the store that the options name, as a start that was refused has not recorded it.
      const id = await eventStores.identityOf(eventStores.configured);
      if (!id || !record.knownStores?.includes(id)) {
        throw new OperatorError(
          record.eventStore
            ? otherStore(record.eventStore.location, eventStores.configured.location)
            : 'The database has never kept events, so there is nothing to resolve.',
        );
      }
      const store = { ...eventStores.configured, id };
      if (keep) await active.tenancyOf(store)?.require();
      for (const sync of stores.aggregates.all.map((registered) =>
        active.syncIn(() => store, registered),
      ))
        await resolve(sync, { ids, keep }, log.progress, named(sync, collect));
      if (keep) await finishErasures(runtime);
      return resolutions;
    });
  }

  /** Erases a selection, and finishes earlier erasures. Gives those that are still unfinished. */
  erase<A extends Aggregate>(erasing: Erasing<A> = {}): Promise<UnfinishedErasure[]> {
    return this.#run((runtime) => new EraseCommand(runtime).run(erasing), { mode: 'auto' });
  }

  /** Gives the lines of a file for `import`. `onIncomplete` hears of history that is left out. */
  export(onIncomplete?: (reason: string) => void): AsyncGenerator<string> {
    return this.#exporting((exporter, warn) => exporter.lines(onIncomplete ?? warn));
  }

  /** Gives the aggregates that `erase` would select, deleted ones too, each with its history. */
  read<A extends Aggregate>(
    selection: Matching<A>,
    onIncomplete?: (reason: string) => void,
  ): AsyncGenerator<Recorded<A>> {
    return this.#exporting((exporter, warn) => exporter.matching(selection, onIncomplete ?? warn));
  }

  import(path: string): Promise<{ imported: number; mode: string }> {
    return this.#run(({ stores, active }) => new Importer(stores, active).load(path), {
      migrate: true,
    });
  }

  /** For a subscriber that is gone from the code: nothing more is queued for it. Gives how many changes waited. */
  removeSubscriber(name: string): Promise<number> {
    return this.#run(({ stores }) => stores.subscriptions.remove(name));
  }

  /** For a command of the host's own, on its tables or the feed. */
  use<Result>(work: (database: Database, feed: ChangeFeed) => Promise<Result>): Promise<Result> {
    return this.#run(({ stores, feed }) => work(stores.database, feed));
  }

  /** For TypeORM's command line. A migration can take as long as its tables are large. */
  async dataSource(): Promise<DataSource> {
    const { database, poolSize } = settingsOf(this.options);
    const options = {
      ...schemaWith([...this.aggregates]),
      migrate: true,
      poolSize,
      timeoutMs: A_DAY_MS,
    };
    return (await createDatabase(database, options)).dataSource;
  }

  async #run<Result>(
    work: (runtime: Runtime) => Promise<Result>,
    how: Opening = {},
  ): Promise<Result> {
    const runtime = await this.#create(how);
    try {
      await runtime.open();
      return await work(runtime);
    } finally {
      await runtime.close();
    }
  }

  async *#exporting<Part>(
    parts: (exporter: Exporter, warn: (message: string) => void) => AsyncIterable<Part>,
  ): AsyncGenerator<Part> {
    const runtime = await this.#create({});
    try {
      await runtime.open();
      await attach(runtime, { amidSwitch: true });
      const { stores, active } = runtime;
      yield* parts(new Exporter(stores, active), stores.log.warn);
    } finally {
      await runtime.close();
    }
  }

  async #create({ migrate = false, ...changed }: Opening): Promise<Runtime> {
    const options = { ...this.options, ...changed, ...(!migrate && { startupTimeoutSeconds: 0 }) };
    const stores = await createStores(options, migrate);
    for (const type of this.aggregates) stores.aggregates.add(type);
    return new Runtime(stores);
  }
}

interface Opening {
  /** Without it, nothing is created, and nobody waits for a store that is down. */
  readonly migrate?: boolean;
  /** With it, aggregates are saved as the database last ran. */
  readonly mode?: 'auto';
}

function named<Found>({ type }: AggregateSync, listener?: Listener<Found>): (found: Found) => void {
  return (found) => listener?.(found, type.category);
}

/** One side may just have learnt of an erasure from the other. */
function finishErasures({ scrubber }: Runtime): Promise<void> {
  return scrubber.run({ looksForRestores: true });
}
