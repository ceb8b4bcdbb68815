import { setTimeout as sleep } from 'node:timers/promises';
import {
  EventStoreBehind,
  FencedOut,
  HistoryUnavailable,
  OperatorError,
  StoreUnavailable,
} from '../../kernel/errors';
import { OtherSchema, SERVER_CHANGED } from '../database/errors';
import { withTimeout } from '../database/timing';
import { EMBEDDED } from '../event-store/locations';
import type { Stores } from '../stores';
import { ActiveSetup } from './active-setup';
import { catchUpAfterFailover } from './catch-up';
import { readSetup, type SetupRecord } from './setup';

const RETRY_MS = 50;
/** Each try on a standby that is still read-only costs it a login. */
const FAILOVER_RETRY_MS = 200;

/**
 * Takes an instance through a switch or a failover, either of which stops its writes at the fence.
 * After a switch, an `auto` instance joins again under the new setup, and a pinned one exits. After
 * a failover both join again, and catch up as a start does: the new server may have been behind.
 */
export class Follower {
  readonly #writes = new Set<Promise<unknown>>();
  /** The event store of an instance that follows the database's mode. */
  #followsWith: string | undefined;
  #rejoining: Promise<void> | undefined;
  #failovers = 0;
  #failoversSurvived = 0;
  /** Why it has not joined again yet. */
  #obstacle = '';

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {}

  follow(eventStoreLocation: string): void {
    this.#followsWith = eventStoreLocation;
    this.active.membership.follow(eventStoreLocation, () => this.#rejoinSoon());
    this.surviveFailovers();
  }

  surviveFailovers(): void {
    this.active.membership.surviveFailovers(() => {
      this.#failovers++;
      this.#obstacle = '';
      this.stores.log.warn(SERVER_CHANGED);
      this.#rejoinSoon();
    });
  }

  /** Settles once this instance may write. A failover can last, so that is not waited out. */
  async hasJoined(): Promise<void> {
    if (!this.#isFailingOver) return this.#rejoining;
    const rejoining = this.#rejoining ?? Promise.resolve();
    await withTimeout(this.stores.settings.storeTimeoutMs, rejoining).catch(() => undefined);
    this.checkCaughtUp();
  }

  checkCaughtUp(): void {
    if (!this.#isFailingOver) return;
    const cause = this.#obstacle && ` (${this.#obstacle})`;
    throw new StoreUnavailable(`${SERVER_CHANGED} This instance has yet to catch up${cause}.`);
  }

  /** Repeats a read that may be wrong only because this instance had yet to hear of a change. */
  async read<Result>(work: () => Promise<Result>): Promise<Result> {
    for (;;) {
      if (this.#isFailingOver && this.#writesOutside) await this.hasJoined();
      const [{ record }, failovers] = [this.active, this.#failovers];
      try {
        const result = await work();
        if (failovers === this.#failovers) return result;
      } catch (error) {
        const mayBeStale = error instanceof EventStoreBehind || error instanceof HistoryUnavailable;
        if (!mayBeStale && !(error instanceof FencedOut)) throw error;
        if (mayBeStale && this.#followsWith)
          await this.active.membership.beat().catch(() => undefined);
        await this.hasJoined();
        if (this.active.record === record) throw error;
      }
    }
  }

  /** A write that began under one setup, or on one server, ends before the instance joins the next. */
  async write<Result>(work: () => Promise<Result>): Promise<Result> {
    const survived = this.#failoversSurvived;
    while (this.#rejoining) await this.hasJoined();
    if (this.active.membership.isEvicted) throw new StoreUnavailable('This instance is stopping.');
    // It was decided on what the last server held.
    if (survived !== this.#failoversSurvived) throw new FencedOut(SERVER_CHANGED);
    const write = work();
    this.#writes.add(write);
    return write.finally(() => this.#writes.delete(write));
  }

  get #isFailingOver(): boolean {
    return this.#failovers !== this.#failoversSurvived;
  }

  get #writesOutside(): boolean {
    return this.active.writesAs !== 'state' && this.active.eventStore.location !== EMBEDDED;
  }

  #rejoinSoon(): void {
    this.#rejoining ??= this.#rejoin().finally(() => (this.#rejoining = undefined));
    this.#rejoining.catch(this.stores.log.fault);
  }

  async #rejoin(): Promise<void> {
    const { active } = this;
    const { membership } = active;
    const { database, log } = this.stores;
    await Promise.allSettled(this.#writes);
    const before = active.mode;
    while (!membership.isLeaving) {
      const failovers = this.#failovers;
      try {
        if (membership.isEvicted) {
          const setup = await readSetup(database);
          const refusal = this.#refusalOf(setup.record);
          if (refusal) return membership.shutOut(new OperatorError(refusal));
          if (!(await active.rejoin(setup))) continue;
        }
        await active.settleLeftovers();
        await active.holdTenancyAsNeeded();
        if (this.#isFailingOver && this.#writesOutside) await catchUpAfterFailover(active, log);
        if (membership.isEvicted || failovers !== this.#failovers) continue;
        if (active.mode !== before) log.info(`Following the switch to ${active.mode}`);
        if (this.#isFailingOver) log.info('Taking writes again');
        this.#failoversSurvived = failovers;
        return;
      } catch (error) {
        if (error instanceof OtherSchema) return membership.shutOut(error);
        this.#obstacle = (error as Error).message;
        log.fault(error);
        await sleep(this.#isFailingOver ? FAILOVER_RETRY_MS : RETRY_MS);
      }
    }
  }

  #refusalOf({ mode, eventStore, switching, importing }: SetupRecord): string | undefined {
    if (this.#followsWith === undefined) {
      const own = this.active.record;
      const isSame = mode === own.mode && eventStore?.id === own.eventStore?.id;
      return isSame && !switching && !importing ? undefined : OTHER_SETUP;
    }
    if (switching && !switching.live) return CANNOT_FOLLOW;
    const hasItsStore =
      (mode === 'state' && !switching) || eventStore?.location === this.#followsWith;
    return hasItsStore ? undefined : CANNOT_FOLLOW;
  }
}

const CANNOT_FOLLOW =
  'The database was moved to another event store, or switched by a start, while this instance was ' +
  'paused or cut off, so it may no longer write. Start it again with the present settings.';

const OTHER_SETUP =
  `${SERVER_CHANGED} The database now has another mode or event store than this instance, or is ` +
  'amid a switch or an import. Start it again with the present settings.';
