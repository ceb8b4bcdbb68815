import { OperatorError } from '../../application/operator-error';
import { StoreUnavailable } from '../../application/store-errors';
import type { Mode } from '../config/settings';
import type { Aggregate } from '../mapping/aggregate-type';
import type { IdentifiedStore, Storable } from '../persistence/both-sides';
import { Outbox } from '../sync/outbox';
import { EMBEDDED, type PlacedStore, type Stores } from '../persistence/stores';
import type { SetupRecord } from './setup';

export type KnownStore = PlacedStore & IdentifiedStore;

export interface SwitchPlan {
  /** Absent for a new database. */
  readonly from: Mode | undefined;
  readonly to: Mode;
  /** The event store last used, if there was one and it can be had. */
  readonly source: KnownStore | undefined;
  /** Absent under `state`. */
  readonly target: KnownStore | undefined;
}

/** Compares the settings with what the database last ran with, and refuses what is unsafe. */
export class SwitchPlanner<A extends Aggregate> {
  constructor(
    private readonly stores: Stores,
    private readonly storable: Storable<A>,
    private readonly record: SetupRecord,
  ) {}

  /** Nothing, if there is nothing to switch. */
  async plan(): Promise<SwitchPlan | undefined> {
    const { mode: to } = this.stores.settings;
    const { mode, eventStore: last } = this.record;
    const from = this.#from;
    const sameMode = mode === to;
    if (to === 'state') {
      return sameMode ? undefined : { from, to, source: await this.#source(), target: undefined };
    }

    const { configured } = this.stores;
    const samePlace = last?.location === configured.location;
    // Under `dual` the rows are the truth, and the service can start without its event store.
    const found =
      sameMode && samePlace && to === 'dual'
        ? await this.#identityIfUp(configured, last.id)
        : await this.#identity(configured);
    if (sameMode && found !== undefined && found === last?.id) return undefined;

    await this.#refuseForeign(found);
    const source = await this.#source();
    const id = found ?? (await configured.store.claimIdentity());
    return { from, to, source, target: { ...configured, id } };
  }

  /** While a new database is being filled from an event store, that store is the truth. */
  get #from(): Mode | undefined {
    return this.record.mode ?? (this.record.eventStore && 'events');
  }

  async #source(): Promise<KnownStore | undefined> {
    const { embedded, configured, previous, settings } = this.stores;
    const last = this.record.eventStore;
    if (!last) return undefined;
    const canDoWithout = this.#from !== 'events' && settings.mode === 'state';
    const candidates =
      last.location === EMBEDDED ? [embedded] : [previous ?? [], configured].flat();
    let wasReplaced = false;
    for (const candidate of candidates) {
      const id = canDoWithout
        ? await this.#identityIfUp(candidate, undefined)
        : await this.#identity(candidate);
      if (id === last.id) return { ...candidate, id };
      wasReplaced ||= candidate.location === last.location;
    }
    if (!canDoWithout) await this.#acceptLoss(last.location, wasReplaced);
    return undefined;
  }

  async #acceptLoss(location: string, wasReplaced: boolean): Promise<void> {
    const { settings, database, log } = this.stores;
    const wasTruth = this.#from === 'events';
    if (wasReplaced) {
      const loss = `The event store at ${location} has been emptied or replaced.`;
      if (wasTruth && settings.mode === 'events' && settings.previousEventStore !== 'lost') {
        throw new OperatorError(
          `${loss} Restore it, or start once with PERSISTENCE=dual to fill it from the rows.`,
        );
      }
      log.warn(`${loss} Orders are kept from the rows; their earlier history is gone.`);
      return;
    }
    const hasBacklog = !(await new Outbox(database).isEmpty());
    if ((wasTruth || hasBacklog) && settings.previousEventStore !== 'lost') {
      throw new OperatorError(
        `The event store at ${location} ${wasTruth ? 'holds the truth' : 'still has a backlog'}, ` +
          'and no setting leads to it. Name it in PREVIOUS_EVENT_STORE_URL, or set that to "lost" ' +
          'to go on from the rows alone.',
      );
    }
    log.warn(`History stays behind at ${location}, as PREVIOUS_EVENT_STORE_URL does not name it.`);
  }

  /** Another service's streams must not be mixed with this database's orders. */
  async #refuseForeign(id: string | undefined): Promise<void> {
    if (id === undefined || this.record.knownStores?.includes(id)) return;
    if ((await this.storable.rows.idsAfter(undefined, 1)).length === 0) return;
    const { store, location } = this.stores.configured;
    for (let position: string | undefined; ;) {
      const page = await store.feed(this.storable.type.category, position);
      if (page.entries.length > 0) break;
      if (page.atEnd) return;
      position = page.position;
    }
    throw new OperatorError(
      `The event store at ${location} holds the orders of another database. Use an empty event ` +
        'store or another EVENT_STREAM_PREFIX, or start with an empty database to adopt them.',
    );
  }

  #identity({ location, store }: PlacedStore): Promise<string | undefined> {
    return this.stores.waitFor(location, () => store.identity());
  }

  async #identityIfUp(
    placed: PlacedStore,
    otherwise: string | undefined,
  ): Promise<string | undefined> {
    try {
      return await placed.store.identity();
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) throw error;
      this.stores.log.warn(`Starting without ${placed.location} (${error.message})`);
      return otherwise;
    }
  }
}
