import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { OperatorError, StoreUnavailable } from '../../kernel';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { unlessConflict, untilNoConflict } from '../database/conflicts';
import { Database } from '../database/database';
import { waitFor } from '../database/timing';
import { EMBEDDED, EventStores } from '../event-store/event-stores';
import { isRunning, type Sighting } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { LOG, PROGRESS } from '../../infrastructure/logging/logging.module';
import type { Progress } from '../../infrastructure/logging/progress';
import { Aggregates } from '../mapping/aggregate-registration';
import { ActiveSetup } from './active-setup';
import { catchUp, checkNotBehind } from './catch-up';
import { decideStart, type StartFacts, unfinishedSwitch } from './decide-start';
import { Follower } from './follower';
import { lookAround, type ProbedStore, type Wanted } from './look-around';
import { readSetup, type SetupRecord, writeSetup } from './setup';
import { planOf, SwitchRunner } from './switch-runner';

/** Carries out what `decideStart` decides. */
@Injectable()
export class Startup {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOG) private readonly log: Logger,
    @Inject(PROGRESS) private readonly progress: Progress,
    private readonly database: Database,
    private readonly eventStores: EventStores,
    private readonly aggregates: Aggregates,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
    private readonly follower: Follower,
    private readonly switches: SwitchRunner,
    private readonly faults: FaultLog,
  ) {}

  /** Once this returns, the rows hold every change that a store within reach holds. */
  async prepareToServe(): Promise<void> {
    if (this.settings.mode === 'auto') this.follower.follow(this.eventStores.configured.location);
    const wanted = { mode: this.settings.mode, eventStore: this.eventStores.configured };
    const { configured } = await this.#patiently(() => this.join(wanted));
    if (this.active.mode !== 'events') await this.#patiently(() => this.active.settleLeftovers());
    if (configured.isDown)
      return this.log.warn(
        `Starting without ${configured.location} (${configured.fault?.message})`,
      );
    await this.#patiently(() =>
      this.follower
        .read(() => this.#catchUp(configured))
        .catch((error: unknown) => {
          // Only `events` cannot do without its event store.
          if (!(error instanceof StoreUnavailable) || this.active.mode === 'events') throw error;
          this.faults.record(error);
        }),
    );
  }

  /** A store that has answered once may still be starting, or fail over. */
  #patiently<Result>(step: () => Promise<Result>): Promise<Result> {
    const seconds = this.settings.startupTimeoutSeconds;
    const explain = (cause: string): string =>
      `A store failed during the start (${cause}). If it is up, it is slow or overloaded: ` +
      'raise STORE_TIMEOUT_MS, and start again.';
    return waitFor(
      'A store',
      step,
      { seconds, warn: (message) => this.log.warn(message) },
      explain,
    );
  }

  /**
   * Joins the instances that use the database. If it last ran with another mode or event store, this
   * switches it first, as the only instance.
   */
  async join(wanted: Wanted): Promise<StartFacts<ProbedStore>> {
    for (;;) {
      const setup = await readSetup(this.database);
      const facts = await lookAround(
        setup.record,
        wanted,
        this.database,
        this.eventStores,
        this.aggregates.all,
      );
      // Watching the others takes time, and matters only if something is to change.
      const joinsLiveSwitch = facts.follows && setup.record.switching?.live;
      const mustBeAlone =
        !joinsLiveSwitch &&
        (setup.record.switching !== undefined || decideStart(facts).to === 'switch');
      const isOther = ({ id }: Sighting): boolean => id !== this.membership.id;
      const seen = mustBeAlone
        ? await this.membership.liveness.settle((s) => isOther(s) && isRunning(s))
        : [];
      const others = seen.filter(isOther);
      const decision = decideStart({ ...facts, running: others.find(isRunning)?.description });

      if (decision.to === 'wait for the switch') {
        await this.switches.waitForOthers(setup);
      } else if (decision.to === 'wait for a store') {
        await this.eventStores.identityOf(decision.store);
      } else if (decision.to === 'refuse') {
        if ((await readSetup(this.database)).revision === setup.revision)
          throw new OperatorError(decision.reason);
      } else {
        const plan = decision.to === 'switch' ? await planOf(facts, decision.source) : undefined;
        const record = plan
          ? this.switches.announced(setup.record, plan)
          : joinsLiveSwitch
            ? setup.record
            : unswitched(facts);
        const { registry } = this.membership;
        // An earlier attempt may have been committed unheard.
        const again = registry.dismissal([this.membership.instance()]);
        const writes = [registry.eviction(others), again, this.membership.registration()];
        if (!(await unlessConflict(writeSetup(this.database, setup, record, writes)))) continue;
        this.membership.begin();
        this.active.record = record;
        if (decision.to === 'switch' && decision.warning) this.log.warn(decision.warning);
        if (plan) await this.switches.run(plan);
        return facts;
      }
    }
  }

  /** Joins without a look at the stores, and leaves the record as it is. */
  async joinAsRecorded(): Promise<void> {
    await untilNoConflict(async () => {
      const setup = await readSetup(this.database);
      if (
        setup.record.switching &&
        (await this.membership.liveness.settle(isRunning)).some(isRunning)
      ) {
        throw new OperatorError(unfinishedSwitch(setup.record.switching));
      }
      await writeSetup(this.database, setup, setup.record, [this.membership.registration()]);
      this.active.record = setup.record;
    });
    this.membership.begin();
  }

  async #catchUp(configured: ProbedStore): Promise<void> {
    const { active, faults } = this;
    const { mode, eventStore } = active;
    const isEmbedded = eventStore.location === EMBEDDED;
    // Under `state` the store is only read, and only if it is the one that the database has used.
    if (mode === 'state' && (isEmbedded || !eventStore.id || configured.id !== eventStore.id))
      return;
    if (mode !== 'state') await active.tenancyOf(eventStore)?.require();

    for (const storable of this.aggregates.all) {
      const sync = active.syncOf(storable.type);
      if (!isEmbedded) {
        // First, as withdrawing an intent frees its key, which a later change may have used.
        if (mode === 'events') await sync.intents.settleAll().catch(faults.record);
        const caughtUp = await catchUp(sync, this.progress, faults.record);
        if (caughtUp > 0)
          this.log.warn(
            `${caughtUp} ${storable.type.category}s were behind the event store, and have caught up`,
          );
      }
      if (mode !== 'state')
        await checkNotBehind(sync, { isEmbedded, isTruth: mode === 'events' }, faults.record);
    }
  }
}

/** An unfinished switch has done no harm, and is dropped. The store may have a new address. */
function unswitched({
  record: { mode, eventStore, knownStores },
  configured,
}: StartFacts<ProbedStore>): SetupRecord {
  const moved = mode !== 'state' &&
    eventStore && { id: eventStore.id, location: configured.location };
  return { mode, eventStore: moved || eventStore, knownStores };
}
