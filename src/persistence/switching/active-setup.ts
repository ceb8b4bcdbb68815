import { Inject, Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { UnreadableStream } from '../../kernel';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Mode, Settings } from '../../infrastructure/config/settings';
import {
  EMBEDDED,
  EventStores,
  type KnownStore,
  type PlacedStore,
} from '../event-store/event-stores';
import { Membership } from '../instances/membership';
import { Tenancy } from '../instances/tenancy';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { Aggregates, type Storable } from '../mapping/aggregate-registration';
import type { Aggregate, AggregateType } from '../mapping/aggregate-type';
import { AggregateSync } from '../sync/aggregate-sync';
import { modeLeft } from './decide-start';
import type { SetupRecord } from './setup';

/** The setup that this process runs under. It is known once the process has started. */
@Injectable()
export class ActiveSetup implements BeforeApplicationShutdown {
  record: SetupRecord = {};
  readonly #syncs = new Map<object, unknown>();
  readonly #tenancies = new Map<PlacedStore['store'], Tenancy>();

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly eventStores: EventStores,
    private readonly aggregates: Aggregates,
    private readonly membership: Membership,
    private readonly faults: FaultLog,
  ) {}

  get mode(): Mode {
    return modeLeft(this.record) ?? 'state';
  }

  /** How changes are stored. On its way from `state`, a database already keeps their events. */
  get writesAs(): Mode {
    return this.#isFilling ? 'dual' : this.mode;
  }

  get #isFilling(): boolean {
    return this.mode === 'state' && this.record.switching?.live !== undefined;
  }

  /** Whether an outside event store may hold changes that this database has never seen. */
  get hasUsedOutsideStore(): boolean {
    const { eventStore, knownStores = [] } = this.record;
    return knownStores.length > 1 || (eventStore !== undefined && eventStore.location !== EMBEDDED);
  }

  /** In the event store that the database records. */
  syncOf<A extends Aggregate>(type: AggregateType<A>): AggregateSync<A> {
    if (!this.#syncs.has(type))
      this.#syncs.set(
        type,
        this.syncIn(() => this.eventStore, this.aggregates.of(type)),
      );
    return this.#syncs.get(type) as AggregateSync<A>;
  }

  syncIn<A extends Aggregate>(store: () => KnownStore, storable: Storable<A>): AggregateSync<A> {
    return new AggregateSync(storable, store().store, {
      storeId: () => store().id,
      truth: () => (this.mode === 'events' ? 'stream' : 'rows'),
      requireTenancy: () => this.tenancyOf(store())?.require() ?? Promise.resolve(),
      isFilling: () => this.#isFilling,
      idempotencyHours: this.settings.idempotencyHours,
      onError: this.faults.record,
    });
  }

  get eventStore(): KnownStore {
    const { embedded, configured } = this.eventStores;
    const { kind, location, store } =
      this.record.eventStore?.location === EMBEDDED ? embedded : configured;
    return { kind, location, store, id: this.record.eventStore?.id ?? '' };
  }

  /** The database's own tables need none. */
  tenancyOf(known: KnownStore): Tenancy | undefined {
    if (known.location === EMBEDDED) return undefined;
    let tenancy = this.#tenancies.get(known.store);
    if (!tenancy)
      this.#tenancies.set(
        known.store,
        (tenancy = new Tenancy(known, this.membership, this.faults.record)),
      );
    return tenancy;
  }

  /** Finishes the appends that were under way when `events` ended. No write may come before them. */
  async settleLeftovers(): Promise<void> {
    for (const { type } of this.aggregates.all) {
      await this.syncOf(type)
        .intents.settleAll()
        .catch((error: unknown) => {
          if (!(error instanceof UnreadableStream)) throw error;
          this.faults.record(error);
        });
    }
  }

  async holdTenancyAsNeeded(): Promise<void> {
    if (this.writesAs === 'state') await this.releaseTenancies();
    else this.tenancyOf(this.eventStore)?.watch();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.releaseTenancies();
  }

  async releaseTenancies(except?: PlacedStore): Promise<void> {
    for (const [store, tenancy] of this.#tenancies)
      if (store !== except?.store) await tenancy.release();
  }
}
