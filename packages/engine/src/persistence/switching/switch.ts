import { setTimeout as sleep } from 'node:timers/promises';
import { FencedOut, OperatorError, StoreUnavailable, WriteConflict } from '../../kernel/errors';
import type { Mode } from '../config/options';
import { unlessConflict } from '../database/conflicts';
import type { KnownStore } from '../event-store/event-stores';
import { isRunning } from '../instances/liveness';
import type { Stores } from '../stores';
import { ActiveSetup } from './active-setup';
import { Backfill, type Route } from './backfill';
import { modeLeft, type StartFacts } from './decide-start';
import { disagreement, divergence } from './id-sample';
import type { ProbedStore } from './start-facts';
import { readSetup, type Setup, type SetupRecord } from './setup';

export interface SwitchPlan {
  readonly to: Mode;
  /** The event store last used, if there was one and it can be had. */
  readonly source: KnownStore | undefined;
  /** Absent under `state`. */
  readonly target: KnownStore | undefined;
}

export async function planOf(
  { mode, configured }: StartFacts<ProbedStore>,
  source: ProbedStore | undefined,
): Promise<SwitchPlan> {
  const target =
    mode === 'state'
      ? undefined
      : { ...configured, id: configured.id ?? (await configured.store.claimIdentity()) };
  return { to: mode, source: source && { ...source, id: source.id! }, target };
}

/** Takes the database's record through a switch: announced, under way, and done or given up. */
export class Switch {
  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {}

  /** With `by`, instances serve meanwhile. */
  announced(record: SetupRecord, { to, source, target }: SwitchPlan, by?: string): SetupRecord {
    const { mode, eventStore, switching, knownStores = [] } = record;
    const adopts = target && (!mode || by !== undefined);
    const route = { mode: to, storeId: target?.id, sourceId: adopts ? target.id : source?.id };
    const isSameKind = (switching?.live === undefined) === (by === undefined);
    const resumes =
      isSameKind &&
      switching?.mode === to &&
      switching.storeId === route.storeId &&
      switching.sourceId === route.sourceId;
    return {
      mode,
      eventStore: adopts ? { id: target.id, location: target.location } : eventStore,
      knownStores: [...new Set(target ? [...knownStores, target.id] : knownStores)],
      switching: {
        ...route,
        cursor: resumes ? switching.cursor : undefined,
        live: by === undefined ? undefined : { by },
      },
    };
  }

  async waitForOthers({ record }: Setup): Promise<void> {
    this.stores.log.info('Waiting for another instance to finish its switch');
    while (record.switching && (await this.active.membership.liveness.look()).some(isRunning)) {
      await sleep(100);
      ({ record } = await readSetup(this.stores.database));
    }
  }

  /** For a switch that this process has announced. */
  async run(plan: SwitchPlan): Promise<void> {
    const { to, target } = plan;
    const { switching, ...record } = this.active.record;
    const store = target && { id: target.id, location: target.location };
    const what = `from ${record.mode} to ${to}${store ? ` (event store: ${store.location})` : ''}`;
    if (record.mode)
      this.stores.log.info(`${switching?.cursor ? 'Resuming the switch' : 'Switching'} ${what}`);

    const options = {
      from: modeLeft(record),
      isLive: switching?.live !== undefined,
      changesTruth: record.mode !== undefined && (record.mode === 'events') !== (to === 'events'),
    };
    const work = new Backfill(options, this.#routes(plan), this.stores.log);
    try {
      if (target) await this.active.tenancyOf(target)?.require();
      await work.run(switching?.cursor, (cursor) =>
        this.#write({ ...record, switching: { ...switching, mode: to, cursor } }),
      );
      if (!work.diverged.isEmpty) throw divergence(work.diverged, this.stores.aggregates.plural);
      if (!work.differing.isEmpty)
        throw disagreement(work.differing, this.stores.aggregates.plural, record.mode);
      await this.#write({ ...record, mode: to, eventStore: store ?? record.eventStore });
    } catch (error) {
      if (error instanceof StoreUnavailable && !(error instanceof FencedOut)) {
        const again = options.isLive ? 'Run it again' : 'Start again';
        throw new OperatorError(
          `The switch was interrupted (${error.message}). ${again} to resume.`,
        );
      }
      if (error instanceof OperatorError) await this.#write(record);
      throw error;
    }
    await this.active.releaseTenancies(target);
    if (record.mode || work.counts.projected)
      this.stores.log.info(`Switched to ${to}`, work.counts);
  }

  /** A record that ends the switch is the handover: its commit evicts every other instance. */
  async #write(next: SetupRecord): Promise<void> {
    const { id: me, registry } = this.active.membership;
    const isLive = this.active.record.switching?.live !== undefined;
    for (let isWritten = false; !isWritten;) {
      const setup = await readSetup(this.stores.database);
      if (isLive && setup.record.switching?.live?.by !== me)
        throw new WriteConflict('Another process has taken the switch over.');
      const others = next.switching ? [] : (await registry.all()).filter(({ id }) => id !== me);
      isWritten = await unlessConflict(
        this.active.write(setup, next, [registry.forcedEviction(others)]),
      );
    }
  }

  #routes({ source, target }: SwitchPlan): Route[] {
    return this.stores.aggregates.all.map((registered) => {
      const into = target && this.active.syncIn(() => target, registered);
      const from =
        source && (source.id === target?.id ? into : this.active.syncIn(() => source, registered));
      return { ...registered, source: from, target: into };
    });
  }
}
