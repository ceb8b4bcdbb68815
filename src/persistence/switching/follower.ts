import { Inject, Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import {
  EventStoreBehind,
  FencedOut,
  HistoryUnavailable,
  OperatorError,
  StoreUnavailable,
} from '../../kernel';
import { Database } from '../database/database';
import { NewerSchema } from '../database/errors';
import { Membership } from '../instances/membership';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { LOG } from '../../infrastructure/logging/logging.module';
import { ActiveSetup } from './active-setup';
import { readSetup, registerPastFence, type SetupRecord } from './setup';

/**
 * Takes an `auto` instance through a switch. A switch evicts every instance, so that no write can be
 * committed the old way. A pinned one then exits. This one joins again, under the new setup.
 */
@Injectable()
export class Follower {
  readonly #writes = new Set<Promise<unknown>>();
  #isFollowing = false;
  #rejoining: Promise<void> | undefined;

  constructor(
    @Inject(LOG) private readonly log: Logger,
    private readonly database: Database,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
    private readonly faults: FaultLog,
  ) {}

  follow(eventStoreLocation: string): void {
    this.#isFollowing = true;
    this.membership.follow(eventStoreLocation, () => {
      this.#rejoining ??= this.#rejoin(eventStoreLocation).finally(
        () => (this.#rejoining = undefined),
      );
      this.#rejoining.catch(this.faults.record);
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
        if (mayBeStale && this.#isFollowing) await this.membership.beat().catch(() => undefined);
        await this.hasJoined();
        if (this.active.record === record) throw error;
      }
    }
  }

  /** A write that began under one setup ends before the instance joins under the next. */
  async write<Result>(work: () => Promise<Result>): Promise<Result> {
    while (this.#rejoining) await this.#rejoining;
    if (this.membership.isEvicted) throw new StoreUnavailable('This instance is stopping.');
    const write = work();
    this.#writes.add(write);
    return write.finally(() => this.#writes.delete(write));
  }

  async #rejoin(location: string): Promise<void> {
    const { active, membership, database } = this;
    await Promise.allSettled(this.#writes);
    const before = active.mode;
    while (!membership.isLeaving) {
      try {
        if (membership.isEvicted) {
          const setup = await readSetup(database);
          if (!canFollow(setup.record, location)) return membership.shutOut(cannotFollow());
          if (!(await registerPastFence(database, setup, membership.instance()))) continue;
          active.record = setup.record;
          membership.begin();
        }
        await active.settleLeftovers();
        await active.holdTenancyAsNeeded();
        if (membership.isEvicted) continue;
        if (active.mode !== before) this.log.info(`Following the switch to ${active.mode}`);
        return;
      } catch (error) {
        if (error instanceof NewerSchema) return membership.shutOut(error);
        this.faults.record(error);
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
