import { setTimeout as sleep } from 'node:timers/promises';
import { FencedOut, OperatorError, WriteConflict } from '../../kernel/errors';
import type { Mode } from '../config/options';
import { option } from '../config/vocabulary';
import { isRunning, type InstanceStatus } from '../instances/liveness';
import type { Runtime } from '../runtime';
import { decideStart, type FoundStore, type StartFacts } from '../switching/decide-start';
import { gatherFacts } from '../switching/start-facts';
import { readSetup, type Setup } from '../switching/setup';
import { planOf, Switch } from '../switching/switch';

export interface Switched {
  readonly from: Mode | null;
  readonly to: Mode;
}

/** The work of a switch at a start, beside `auto` instances that follow it. */
export class SwitchCommand {
  constructor(private readonly runtime: Runtime) {}

  async to(mode: Mode): Promise<Switched> {
    const from = (await readSetup(this.runtime.stores.database)).record.mode ?? null;
    for (;;) {
      try {
        await this.#attempt(mode);
        return { from, to: mode };
      } catch (error) {
        // Another process has joined, or has taken the switch over.
        if (!(error instanceof WriteConflict || error instanceof FencedOut)) throw error;
        await this.runtime.follower.hasJoined();
        if (this.runtime.membership.isEvicted) throw await this.runtime.membership.isShutOut;
      }
    }
  }

  async #attempt(mode: Mode): Promise<void> {
    const { stores, active, membership } = this.runtime;
    const { eventStores } = stores;
    const switches = new Switch(stores, active);
    const [setup, others] = await this.#whenNobodySwitches(mode);
    const { record } = setup;
    if (record.mode === mode && !record.switching && !record.importing) return;

    const wanted = { mode, eventStore: eventStores.configured };
    const facts = await gatherFacts(record, wanted, stores);
    const decision = decideStart(facts);
    if (decision.to === 'refuse') throw new OperatorError(decision.reason);
    if (decision.to === 'wait for a store') {
      await eventStores.identityOf(decision.store);
      return this.#attempt(mode);
    }
    const source = decision.to === 'switch' ? decision.source : facts.configured;
    if (
      !record.mode ||
      movesEvents(facts, source) ||
      (record.switching && !record.switching.live)
    ) {
      // Filling a new database and moving the events are a start's work, which needs to be alone.
      if (membership.hasJoined)
        throw new OperatorError('Another process has changed the setup. Run the switch again.');
      return void (await this.runtime.startup.join(wanted));
    }
    requireFollowers(
      others.filter(isRunning),
      mode === 'state' ? undefined : facts.configured.location,
    );

    // A switch to the mode that is on calls off the one that was cut short.
    const plan = decision.to === 'switch' ? await planOf(facts, source) : undefined;
    const announced = plan
      ? switches.announced(record, plan, membership.id)
      : { ...record, switching: undefined };
    if (!membership.hasJoined) this.runtime.follower.follow(facts.configured.location);
    await active.join(setup, announced, [membership.registry.forcedEviction(others)]);
    try {
      if (plan) await switches.run(plan);
      await active.settleLeftovers();
    } finally {
      await this.#untilBack(others.filter(isRunning));
    }
  }

  async #whenNobodySwitches(mode: Mode): Promise<[Setup, InstanceStatus[]]> {
    const { id: me, liveness } = this.runtime.membership;
    for (let hasSaidSo = false; ; hasSaidSo = true) {
      const setup = await readSetup(this.runtime.stores.database);
      const others = (await liveness.settle()).filter(({ id }) => id !== me);
      const { switching } = setup.record;
      const isAtWork = ({ id }: InstanceStatus): boolean =>
        !switching?.live || id === switching.live.by;
      if (!switching || !others.filter(isRunning).some(isAtWork)) return [setup, others];
      if (switching.mode !== mode)
        throw new OperatorError(`A switch to ${switching.mode} is under way. Wait for it.`);
      if (!hasSaidSo)
        this.runtime.stores.log.info('Waiting for another process to finish this switch');
      await sleep(100);
    }
  }

  /** So that they have the new mode when the command ends. One that is paused has it when it wakes. */
  async #untilBack(instances: readonly InstanceStatus[]): Promise<void> {
    for (let looks = 0; looks < 30; looks++) {
      const back = await this.runtime.membership.registry.all();
      if (instances.every(({ id }) => back.some((instance) => instance.id === id))) return;
      await sleep(50);
    }
  }
}

/** Whether the switch needs an event store that the running instances do not have. */
function movesEvents(
  { record, mode, configured }: StartFacts<FoundStore>,
  source: FoundStore | undefined,
): boolean {
  if (!record.eventStore) return false;
  if (mode !== 'state') return record.eventStore.id !== configured.id;
  return record.mode === 'events' && source?.location !== record.eventStore.location;
}

function requireFollowers(
  running: readonly InstanceStatus[],
  eventStore: string | undefined,
): void {
  const names = (instances: readonly InstanceStatus[]): string =>
    instances.map(({ description }) => description).join(', ');
  const pinned = running.filter(({ followsWith }) => followsWith === null);
  if (pinned.length > 0) {
    throw new OperatorError(
      `These instances are pinned to their mode: ${names(pinned)}. Restart them with ${option('mode', 'auto')}.`,
    );
  }
  const elsewhere = running.filter(
    ({ followsWith }) => eventStore !== undefined && followsWith !== eventStore,
  );
  if (elsewhere.length > 0) {
    throw new OperatorError(
      `These instances have another event store than ${eventStore}: ${names(elsewhere)}. Give them and this command the same ${option('eventStoreUrl')} and ${option('streamPrefix')}.`,
    );
  }
}
