import { Inject, Injectable } from '@nestjs/common';
import { OperatorError, type PersistenceReport, StoreHealth } from '../../kernel';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { Database } from '../database/database';
import { Scrubber, type Unfinished } from '../erasure/scrubber';
import { isRunning } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { Aggregates } from '../mapping/aggregate-registration';
import { ActiveSetup } from '../switching/active-setup';
import { UNFINISHED_IMPORT } from '../switching/decide-start';
import { readSetup } from '../switching/setup';

export interface StatusReport extends Omit<PersistenceReport, 'mode'> {
  readonly mode: string | null;
  readonly configuredMode: string;
  readonly switchingTo: string | null;
  /** Of the switch's present step. The total is null where it cannot be known beforehand. */
  readonly switchProgress: { readonly done: number; readonly total: number | null } | null;
  readonly orders: number;
  readonly unfinishedErasures: readonly Unfinished[];
  readonly instances: readonly string[];
}

@Injectable()
export class Status {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: Database,
    private readonly aggregates: Aggregates,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
    private readonly health: StoreHealth,
    private readonly scrubber: Scrubber,
  ) {}

  async report(): Promise<StatusReport> {
    const { record } = await readSetup(this.database);
    if (record.importing) throw new OperatorError(UNFINISHED_IMPORT);
    this.active.record = record;
    const [health, orders, instances] = await Promise.all([
      this.health.report(),
      this.aggregates.all[0]!.rows.count(),
      this.membership.liveness.settle(),
    ]);
    return {
      ...health,
      mode: record.mode ?? null,
      configuredMode: this.settings.mode,
      switchingTo: record.switching?.mode ?? null,
      switchProgress: record.switching
        ? {
            done: record.switching.cursor?.done ?? 0,
            total: record.switching.cursor?.total ?? null,
          }
        : null,
      orders,
      unfinishedErasures: await this.scrubber.unfinished(),
      instances: instances.filter(isRunning).map(({ description }) => description),
    };
  }
}
