import { Inject, Injectable } from '@nestjs/common';
import { OperatorError } from '../../kernel';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Mode, Settings } from '../../infrastructure/config/settings';
import { Database } from '../database/database';
import { Scrubber } from '../erasure/scrubber';
import { EventStores } from '../event-store/event-stores';
import { otherStore } from '../event-store/locations';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { PROGRESS } from '../../infrastructure/logging/logging.module';
import type { Progress } from '../../infrastructure/logging/progress';
import { Aggregates } from '../mapping/aggregate-registration';
import { ActiveSetup } from '../switching/active-setup';
import { UNFINISHED_IMPORT, unfinishedSwitch } from '../switching/decide-start';
import { LiveSwitch, type Switched } from '../switching/live-switch';
import { readSetup } from '../switching/setup';
import { Startup } from '../switching/startup';
import type { AggregateSync } from '../sync/aggregate-sync';
import { rebuild, type RebuildTally } from './rebuild';
import { type Choice, type Resolution, resolve } from './resolve';
import { type Finding, Verifier, type VerifyTally } from '../sync/verifier';

export type { Finding, VerifyTally };

/**
 * The operator's commands. They take the stores as the database last ran with them, whatever
 * PERSISTENCE says. One that writes joins the instances first, so that no switch begins beneath it.
 */
@Injectable()
export class Maintenance {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(PROGRESS) private readonly progress: Progress,
    private readonly database: Database,
    private readonly eventStores: EventStores,
    private readonly aggregates: Aggregates,
    private readonly active: ActiveSetup,
    private readonly startup: Startup,
    private readonly liveSwitch: LiveSwitch,
    private readonly scrubber: Scrubber,
    private readonly faults: FaultLog,
  ) {}

  switchTo(mode: Mode): Promise<Switched> {
    return this.liveSwitch.to(mode);
  }

  /** Gives the locations whose schema is now up to date. The database's is, once it has opened. */
  async migrate(): Promise<string[]> {
    const { settings, eventStores } = this;
    const { embedded, configured, previous } = eventStores;
    const { eventStore: last } = (await readSetup(this.database)).record;
    const migrated = [settings.database.location];
    // A SQL event store migrates when it is first used.
    for (const placed of [configured, previous]) {
      if (!placed || placed === embedded || placed.kind === 'eventstoredb') continue;
      const isNeeded = placed === configured && settings.mode !== 'state';
      if (!isNeeded && placed !== previous && placed.location !== last?.location) continue;
      try {
        await (isNeeded ? eventStores.identityOf(placed) : placed.store.identity());
        migrated.push(placed.location);
      } catch (error) {
        // Only `erase` and `export` need a store that was left behind.
        if (isNeeded) throw error;
        this.faults.record(error);
      }
    }
    return migrated;
  }

  async verify(
    repair: boolean,
    report: (finding: Finding) => void,
  ): Promise<VerifyTally & { mode: Mode }> {
    const mode = await this.#openBothSides();
    if (repair) await this.#join();
    // Under `events`, a repair never changes the truth.
    const mayChange = mode === 'events' ? (['rows'] as const) : (['rows', 'stream'] as const);
    const tally = { checked: 0, lagging: 0, drifted: 0, repairable: 0, repaired: 0 };
    for (const sync of this.#syncs())
      await new Verifier(sync, mayChange).run(repair, this.progress, tally, report);
    if (repair) await this.#finishErasures();
    return { mode, ...tally };
  }

  async rebuild(
    onFailure: (id: string, reason: string) => void,
  ): Promise<RebuildTally & { mode: Mode }> {
    const { mode: wanted, eventStore } = this.settings;
    // A new database has no setup to keep to, so it takes the one in the settings.
    const adopts =
      eventStore !== undefined &&
      wanted !== 'state' &&
      !(await readSetup(this.database)).record.mode;
    if (adopts) await this.startup.join({ mode: wanted, eventStore: this.eventStores.configured });
    const mode = await this.#openBothSides();
    if (!adopts) await this.#join();
    const tally = { streams: 0, rebuilt: 0, failed: 0 };
    const how = { streamsAreTruth: mode === 'events', isJustFilled: adopts };
    for (const sync of this.#syncs()) await rebuild(sync, how, this.progress, tally, onFailure);
    await this.#finishErasures();
    return { mode, ...tally };
  }

  /** In the event store that the settings name, as a start that was refused has not recorded it. */
  async resolve(choice: Choice, report: (resolution: Resolution) => void): Promise<void> {
    const { record } = await readSetup(this.database);
    this.active.record = record;
    const { configured } = this.eventStores;
    const id = await this.eventStores.identityOf(configured);
    if (!id || !record.knownStores?.includes(id)) {
      throw new OperatorError(
        record.eventStore
          ? otherStore(record.eventStore.location, configured.location)
          : 'The database has never kept events, so there is nothing to resolve.',
      );
    }
    const store = { ...configured, id };
    if (choice.keep) {
      await this.startup.joinAsRecorded();
      await this.active.tenancyOf(store)?.require();
    }
    for (const storable of this.aggregates.all) {
      await resolve(
        this.active.syncIn(() => store, storable),
        choice,
        this.progress,
        report,
      );
    }
    if (choice.keep) await this.#finishErasures();
  }

  /** One side may just have learnt of an erasure from the other. */
  #finishErasures(): Promise<void> {
    return this.scrubber.run({ looksForRestores: true });
  }

  async #openBothSides(): Promise<Mode> {
    const { record } = await readSetup(this.database);
    const { mode, eventStore: recorded, switching } = (this.active.record = record);
    if (record.importing) throw new OperatorError(UNFINISHED_IMPORT);
    if (switching) throw new OperatorError(unfinishedSwitch(switching));
    if (!mode || !recorded || mode === 'state') {
      const why = mode ? 'last ran under `state`, which keeps no events' : 'has never been served';
      throw new OperatorError(`The database ${why}. Serve it under \`dual\` or \`events\` first.`);
    }
    const { eventStore } = this.active;
    if (
      (await this.eventStores.identityOf(eventStore)) !== recorded.id &&
      eventStore.location !== recorded.location
    ) {
      throw new OperatorError(otherStore(recorded.location));
    }
    return mode;
  }

  async #join(): Promise<void> {
    const { active } = this;
    await this.startup.join({ mode: active.mode, eventStore: active.eventStore });
    await active.tenancyOf(active.eventStore)?.require();
  }

  #syncs(): AggregateSync[] {
    return this.aggregates.all.map(({ type }) => this.active.syncOf(type));
  }
}
