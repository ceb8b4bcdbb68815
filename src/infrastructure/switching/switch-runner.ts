import { Inject, Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { OperatorError } from '../../application/operator-error';
import { StoreUnavailable } from '../../application/store-errors';
import type { Mode } from '../config/settings';
import { Database } from '../database/database';
import type { KnownStore } from '../event-store/event-stores';
import { isRunning } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { LOG, PROGRESS } from '../logging/logging.module';
import type { Progress } from '../logging/progress';
import { Aggregates } from '../mapping/aggregate-registration';
import { ActiveSetup } from './active-setup';
import { modeLeft } from './decide-start';
import { divergence } from './findings';
import { ModeSwitch, type Route } from './mode-switch';
import { readSetup, type Setup, type SetupRecord, writeSetup } from './setup';

export interface SwitchPlan {
  readonly to: Mode;
  /** The event store last used, if there was one and it can be had. */
  readonly source: KnownStore | undefined;
  /** Absent under `state`. */
  readonly target: KnownStore | undefined;
}

/** Takes the database's record through a switch: announced, under way, and done or given up. */
@Injectable()
export class SwitchRunner {
  constructor(
    @Inject(LOG) private readonly log: Logger,
    @Inject(PROGRESS) private readonly progress: Progress,
    private readonly database: Database,
    private readonly aggregates: Aggregates,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
  ) {}

  announced(record: SetupRecord, { to, source, target }: SwitchPlan): SetupRecord {
    const { mode, eventStore, switching, knownStores = [] } = record;
    const adopts = !mode && target;
    const resumes =
      switching?.mode === to &&
      switching.storeId === target?.id &&
      switching.sourceId === source?.id;
    return {
      mode,
      eventStore: adopts ? { id: target.id, location: target.location } : eventStore,
      knownStores: [...new Set(target ? [...knownStores, target.id] : knownStores)],
      switching: {
        mode: to,
        storeId: target?.id,
        sourceId: adopts ? target.id : source?.id,
        cursor: resumes ? switching.cursor : undefined,
      },
    };
  }

  async waitForOthers({ record }: Setup): Promise<void> {
    this.log.info('Waiting for another instance to finish its switch');
    while (record.switching && (await this.membership.liveness.look()).some(isRunning)) {
      await sleep(100);
      ({ record } = await readSetup(this.database));
    }
  }

  async run(plan: SwitchPlan, setup: Setup): Promise<void> {
    const { to, target } = plan;
    const { switching, ...record } = setup.record;
    const write = async (next: SetupRecord): Promise<void> => {
      setup = await writeSetup(this.database, setup, next);
      this.active.record = next;
    };
    const store = target && { id: target.id, location: target.location };
    const what = `from ${record.mode} to ${to}${store ? ` (event store: ${store.location})` : ''}`;
    if (record.mode)
      this.log.info(`${switching?.cursor ? 'Resuming the switch' : 'Switching'} ${what}`);

    const work = new ModeSwitch(modeLeft(record), this.#routes(plan), this.progress, this.log);
    try {
      if (target) await this.active.tenancyOf(target)?.require();
      await work.run(switching?.cursor, (cursor) =>
        write({ ...record, switching: { ...switching, mode: to, cursor } }),
      );
      if (!work.diverged.isEmpty) throw divergence(work.diverged);
      await write({ ...record, mode: to, eventStore: store ?? record.eventStore });
    } catch (error) {
      if (error instanceof StoreUnavailable) {
        throw new OperatorError(
          `The switch was interrupted (${error.message}). Start again to resume.`,
        );
      }
      if (error instanceof OperatorError) await write(record);
      throw error;
    }
    await this.active.releaseTenancies(target);
    if (record.mode || work.counts.projected) this.log.info(work.counts, `Switched to ${to}`);
  }

  #routes({ source, target }: SwitchPlan): Route[] {
    return this.aggregates.all.map((storable) => {
      const into = target && this.active.syncIn(() => target, storable);
      const from =
        source && (source.id === target?.id ? into : this.active.syncIn(() => source, storable));
      return { rows: storable.rows, source: from, target: into };
    });
  }
}
