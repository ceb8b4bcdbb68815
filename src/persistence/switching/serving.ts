import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { Database } from '../database/database';
import { EventStores } from '../event-store/event-stores';
import { Background, type Job } from '../instances/background';
import { Lease } from '../instances/lease';
import { Membership } from '../instances/membership';
import { inSpareTime } from '../instances/spare-time';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { Aggregates } from '../mapping/aggregate-registration';
import type { AggregateSync } from '../sync/aggregate-sync';
import { oldestKeptKey, SqlReceipts } from '../sync/receipts';
import { ActiveSetup } from './active-setup';
import { divergence } from './findings';
import { Startup } from './startup';

/** Makes the stores ready before the service listens, and keeps them in step until it stops. */
@Injectable()
export class Serving implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #background: Background;
  readonly #lease: Lease;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: Database,
    private readonly eventStores: EventStores,
    private readonly aggregates: Aggregates,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
    private readonly startup: Startup,
    private readonly faults: FaultLog,
  ) {
    this.#background = new Background(faults.record);
    this.#lease = new Lease(membership);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.startup.prepareToServe();
    const { active, settings } = this;
    await active.holdTenancyAsNeeded();

    const receipts = new SqlReceipts(this.database);
    this.runAsLeaseHolder({
      everyMs: 60_000,
      run: () => receipts.sweep(oldestKeptKey(settings.idempotencyHours)),
    });
    this.runAsLeaseHolder({ everyMs: 1000, run: () => this.membership.forgetTheDead() });
    for (const job of this.aggregates.all.flatMap(({ type }) =>
      this.#syncJobs(active.syncOf(type)),
    )) {
      this.runAsLeaseHolder({
        ...job,
        run: async (signal) => active.writesAs !== 'state' && job.run(signal),
      });
    }
  }

  onModuleDestroy(): Promise<void> {
    return this.#background.stop();
  }

  /** Repeats a job until the stop, on one instance at a time. */
  runAsLeaseHolder(job: Job): void {
    this.#background.start(this.#lease.guard(job));
  }

  #syncJobs({ relay, intents, projector }: AggregateSync): Job[] {
    const { record } = this.faults;
    const delivery: Job[] = [
      {
        everyMs: 500,
        run: (signal) => relay.sweep({ blockedToo: false, signal }),
        finish: () => relay.idle(),
      },
      { everyMs: 15_000, run: (signal) => relay.sweep({ signal }) },
    ];
    if (this.eventStores.sameDatabase) return delivery;
    const following = { onUnreadable: record, onDiverged: (id: string) => record(divergence(id)) };
    return [
      ...delivery,
      { everyMs: 700, run: () => intents.settleAbandoned() },
      inSpareTime(1000, (signal, isTimeUp) =>
        projector.catchUp({ ...following, signal, isTimeUp }),
      ),
    ];
  }
}
