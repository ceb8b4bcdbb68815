import type { Aggregate } from '../../kernel/aggregate-store';
import { AggregateFault } from '../../kernel/errors';
import type { Mode } from '../config/options';
import type { Write } from '../database/operation';
import type { KnownStore, LocatedStore } from '../event-store/event-stores';
import { EMBEDDED } from '../event-store/locations';
import { Liveness } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { Tenancy } from '../instances/tenancy';
import type { AggregateType } from '../mapping/aggregate-type';
import type { Registered } from '../mapping/aggregates';
import type { Stores } from '../stores';
import { AggregateSync } from '../sync/aggregate-sync';
import { modeLeft } from './decide-start';
import { readSetup, registerPastFence, type Setup, type SetupRecord, writeSetup } from './setup';

/** The setup that this process goes by, and the only ways in which it comes by one. */
export class ActiveSetup {
  #record: SetupRecord = {};
  readonly #syncs = new Map<object, unknown>();
  readonly #tenancies = new Map<LocatedStore['store'], Tenancy>();

  constructor(
    private readonly stores: Stores,
    readonly membership: Membership,
  ) {}

  get record(): SetupRecord {
    return this.#record;
  }

  /** Goes by the database's record without joining its instances. */
  async read(): Promise<Setup> {
    const setup = await readSetup(this.stores.database);
    this.#record = setup.record;
    return setup;
  }

  /** Fails with `WriteConflict` if the setup has changed since `from` was read. */
  async write(from: Setup, record: SetupRecord, alongside: readonly Write[] = []): Promise<void> {
    await writeSetup(this.stores.database, from, record, alongside);
    this.#record = record;
  }

  /** As `write`, and joins the instances in the same commit, unless it has already. */
  async join(from: Setup, record: SetupRecord, alongside: readonly Write[] = []): Promise<void> {
    const { membership } = this;
    if (membership.hasJoined) return this.write(from, record, alongside);
    await this.stores.projections.requireSame();
    await this.write(from, record, [...alongside, ...this.#registration()]);
    membership.begin();
  }

  /** After an eviction. False if the setup has changed since it was read. */
  async rejoin(setup: Setup): Promise<boolean> {
    await this.stores.projections.requireSame();
    if (!(await registerPastFence(this.stores.database, setup, this.#registration()))) return false;
    this.#record = setup.record;
    this.membership.begin();
    return true;
  }

  /** An earlier attempt may have been committed unheard. */
  #registration(): Write[] {
    const { registry } = this.membership;
    const me = this.membership.instance();
    return [registry.forcedEviction([me]), registry.registration(me)];
  }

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
        this.syncIn(() => this.eventStore, this.stores.aggregates.of(type)),
      );
    return this.#syncs.get(type) as AggregateSync<A>;
  }

  get syncs(): AggregateSync[] {
    return this.stores.aggregates.all.map(({ type }) => this.syncOf(type));
  }

  syncIn<A extends Aggregate>(
    store: () => KnownStore,
    registered: Registered<A>,
  ): AggregateSync<A> {
    const liveness = new Liveness(this.membership.registry);
    return new AggregateSync(registered, store().store, {
      storeId: () => store().id,
      truth: () => (this.mode === 'events' ? 'stream' : 'rows'),
      requireTenancy: () => this.tenancyOf(store())?.require() ?? Promise.resolve(),
      isFilling: () => this.#isFilling,
      isShared: async () =>
        (await liveness.look()).some(
          ({ id, state }) => id !== this.membership.id && state !== 'silent',
        ),
      idempotencyHours: this.stores.settings.idempotencyHours,
      subscriptions: this.stores.subscriptions,
      onError: this.stores.log.fault,
    });
  }

  get eventStore(): KnownStore {
    const { embedded, configured } = this.stores.eventStores;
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
        (tenancy = new Tenancy(known, this.membership, this.stores.log.fault)),
      );
    return tenancy;
  }

  /** Finishes the appends that were under way when `events` ended. No write may come before them. */
  async settleLeftovers(): Promise<void> {
    for (const { intents } of this.syncs) {
      await intents.settleAll().catch((error: unknown) => {
        if (!(error instanceof AggregateFault)) throw error;
        this.stores.log.fault(error);
      });
    }
  }

  async holdTenancyAsNeeded(): Promise<void> {
    if (this.writesAs === 'state') await this.releaseTenancies();
    else this.tenancyOf(this.eventStore)?.watch();
  }

  async releaseTenancies(except?: LocatedStore): Promise<void> {
    for (const [store, tenancy] of this.#tenancies)
      if (store !== except?.store) await tenancy.release();
  }
}
