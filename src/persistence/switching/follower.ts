import { setTimeout as sleep } from 'node:timers/promises';
import {
  EventStoreBehind,
  FencedOut,
  HistoryUnavailable,
  OperatorError,
  StoreUnavailable,
} from '../../kernel';
import { NewerSchema } from '../database/errors';
import type { Stores } from '../stores';
import { ActiveSetup } from './active-setup';
import { readSetup, type SetupRecord } from './setup';

/**
 * Takes an `auto` instance through a switch. A switch evicts every instance, so that no write can be
 * committed the old way. A pinned one then exits. This one joins again, under the new setup.
 */
export class Follower {
  readonly #writes = new Set<Promise<unknown>>();
  #isFollowing = false;
  #rejoining: Promise<void> | undefined;

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {}

  follow(eventStoreLocation: string): void {
    this.#isFollowing = true;
    this.active.membership.follow(eventStoreLocation, () => {
      this.#rejoining ??= this.#rejoin(eventStoreLocation).finally(
        () => (this.#rejoining = undefined),
      );
      this.#rejoining.catch(this.stores.log.fault);
    });
  }

  /** Settles once this instance may write. */
  async hasJoined(): Promise<void> {
    await this.#rejoining;
  }

  /** Repeats a read that failed only because this instance had yet to hear of a switch. */
  async read<Result>(work: () => Promise<Result>): Promise<Result> {
    for (;;) {
      const { record } = this.active;
      try {
        return await work();
      } catch (error) {
        const mayBeStale = error instanceof EventStoreBehind || error instanceof HistoryUnavailable;
        if (!mayBeStale && !(error instanceof FencedOut)) throw error;
        if (mayBeStale && this.#isFollowing)
          await this.active.membership.beat().catch(() => undefined);
        await this.hasJoined();
        if (this.active.record === record) throw error;
      }
    }
  }

  /** A write that began under one setup ends before the instance joins under the next. */
  async write<Result>(work: () => Promise<Result>): Promise<Result> {
    while (this.#rejoining) await this.#rejoining;
    if (this.active.membership.isEvicted) throw new StoreUnavailable('This instance is stopping.');
    const write = work();
    this.#writes.add(write);
    return write.finally(() => this.#writes.delete(write));
  }

  async #rejoin(location: string): Promise<void> {
    const { active } = this;
    const { membership } = active;
    await Promise.allSettled(this.#writes);
    const before = active.mode;
    while (!membership.isLeaving) {
      try {
        if (membership.isEvicted) {
          const setup = await readSetup(this.stores.database);
          if (!canFollow(setup.record, location)) return membership.shutOut(cannotFollow());
          if (!(await active.rejoin(setup))) continue;
        }
        await active.settleLeftovers();
        await active.holdTenancyAsNeeded();
        if (membership.isEvicted) continue;
        if (active.mode !== before) this.stores.log.info(`Following the switch to ${active.mode}`);
        return;
      } catch (error) {
        if (error instanceof NewerSchema) return membership.shutOut(error);
        this.stores.log.fault(error);
        await sleep(50);
      }
    }
  }
}

function canFollow({ mode, eventStore, switching }: SetupRecord, location: string): boolean {
  if (switching && !switching.live) return false;
  return (mode === 'state' && !switching) || eventStore?.location === location;
}

function cannotFollow(): OperatorError {
  return new OperatorError(
    'The database was moved to another event store, or switched by a start, while this instance was ' +
      'paused or cut off, so it may no longer write. Start it again with the present settings.',
  );
}
