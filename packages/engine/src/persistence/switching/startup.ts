import { OperatorError, StoreUnavailable } from '../../kernel/errors';
import { option } from '../config/vocabulary';
import { unlessConflict } from '../database/conflicts';
import { waitFor } from '../database/timing';
import { EMBEDDED } from '../event-store/locations';
import { isRunning, type InstanceStatus } from '../instances/liveness';
import type { Stores } from '../stores';
import { ActiveSetup } from './active-setup';
import { catchUp, checkNotBehind } from './catch-up';
import { decideStart, type StartFacts } from './decide-start';
import { Follower } from './follower';
import { gatherFacts, type ProbedStore, type Wanted } from './start-facts';
import { readSetup, type SetupRecord } from './setup';
import { planOf, Switch } from './switch';

/** Carries out what `decideStart` decides. */
export class Startup {
  readonly #switch: Switch;

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
    private readonly follower: Follower,
  ) {
    this.#switch = new Switch(stores, active);
  }

  /** Once this returns, the rows hold every change that a store within reach holds. */
  async prepareToServe(): Promise<void> {
    if (this.stores.settings.mode === 'auto')
      this.follower.follow(this.stores.eventStores.configured.location);
    const wanted = {
      mode: this.stores.settings.mode,
      eventStore: this.stores.eventStores.configured,
    };
    const { configured } = await this.untilReachable(() => this.join(wanted));
    this.follower.surviveFailovers();
    if (this.active.mode !== 'events')
      await this.untilReachable(() => this.active.settleLeftovers());
    if (configured.isDown)
      return this.stores.log.warn(
        `Starting without ${configured.location} (${configured.fault?.message})`,
      );
    await this.untilReachable(() =>
      this.follower
        .read(() => this.#catchUp(configured))
        .catch((error: unknown) => {
          // Only `events` cannot do without its event store.
          if (!(error instanceof StoreUnavailable) || this.active.mode === 'events') throw error;
          this.stores.log.fault(error);
        }),
    );
  }

  /** A store that has answered once may still be starting, or fail over. */
  untilReachable<Result>(step: () => Promise<Result>): Promise<Result> {
    const seconds = this.stores.settings.startupTimeoutSeconds;
    const explain = (cause: string): string =>
      `A store failed during the start (${cause}). If it is up, it is slow or overloaded: ` +
      `raise ${option('storeTimeoutMs')}, and start again.`;
    return waitFor(
      'a store',
      step,
      { seconds, warn: (message) => this.stores.log.warn(message) },
      explain,
    );
  }

  /**
   * Joins the instances that use the database. If it last ran with another mode or event store, this
   * switches it first, as the only instance.
   */
  async join(wanted: Wanted): Promise<StartFacts<ProbedStore>> {
    for (;;) {
      const setup = await readSetup(this.stores.database);
      const facts = await gatherFacts(setup.record, wanted, this.stores);
      // Watching the others takes time, and matters only if something is to change.
      const joinsLiveSwitch = facts.follows && setup.record.switching?.live;
      const mustBeAlone =
        !joinsLiveSwitch &&
        (setup.record.switching !== undefined || decideStart(facts).to === 'switch');
      const isOther = ({ id }: InstanceStatus): boolean => id !== this.active.membership.id;
      const seen = mustBeAlone
        ? await this.active.membership.liveness.settle((s) => isOther(s) && isRunning(s))
        : [];
      const others = seen.filter(isOther);
      const decision = decideStart({ ...facts, running: others.find(isRunning)?.description });

      if (decision.to === 'wait for the switch') {
        await this.#switch.waitForOthers(setup);
      } else if (decision.to === 'wait for a store') {
        await this.stores.eventStores.identityOf(decision.store);
      } else if (decision.to === 'refuse') {
        if ((await readSetup(this.stores.database)).revision === setup.revision)
          throw new OperatorError(decision.reason);
      } else {
        const plan = decision.to === 'switch' ? await planOf(facts, decision.source) : undefined;
        const record = plan
          ? this.#switch.announced(setup.record, plan)
          : joinsLiveSwitch
            ? setup.record
            : unswitched(facts);
        const eviction = this.active.membership.registry.eviction(others);
        if (!(await unlessConflict(this.active.join(setup, record, [eviction])))) continue;
        if (decision.to === 'switch' && decision.warning) this.stores.log.warn(decision.warning);
        if (plan) await this.#switch.run(plan);
        return facts;
      }
    }
  }

  async #catchUp(configured: ProbedStore): Promise<void> {
    const { active } = this;
    const { log } = this.stores;
    const { mode, eventStore } = active;
    const isEmbedded = eventStore.location === EMBEDDED;
    // Under `state` the store is only read, and only if it is the one that the database has used.
    if (mode === 'state' && (isEmbedded || !eventStore.id || configured.id !== eventStore.id))
      return;
    if (mode !== 'state') await active.tenancyOf(eventStore)?.require();

    for (const sync of active.syncs) {
      if (!isEmbedded) {
        // First, as withdrawing an intent frees its key, which a later change may have used.
        if (mode === 'events') await sync.intents.settleAll().catch(log.fault);
        const diverged = await catchUp(sync, log);
        if (diverged) throw diverged;
      }
      if (mode !== 'state')
        await checkNotBehind(sync, { isEmbedded, isTruth: mode === 'events' }, log.fault);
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
