import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { SETTINGS } from '../../infrastructure/config/config.module';
import type { Settings } from '../../infrastructure/config/settings';
import { Background } from '../instances/background';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { SqlChangeFeed } from './sql-change-feed';

const BUSY_PAUSE_MS = 100;

export function daysAgo(days: number): string {
  return new Date(Date.now() - days * 24 * 3600 * 1000).toISOString();
}

/** Numbers the entries that no reader has asked for, and sweeps the old ones. */
@Injectable()
export class FeedUpkeep implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #background: Background;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly feed: SqlChangeFeed,
    faults: FaultLog,
  ) {
    this.#background = new Background(faults.record);
  }

  onApplicationBootstrap(): void {
    this.#background.start({ everyMs: 1000, run: () => this.#number() });
    this.#background.start({
      everyMs: 60_000,
      run: () => this.feed.tables.sweep(daysAgo(this.settings.changeDays)),
    });
  }

  onModuleDestroy(): Promise<void> {
    return this.#background.stop();
  }

  /** On SQLite writes wait for the commit that numbers entries, so under load it is kept small. */
  async #number(): Promise<boolean> {
    const isBusy = await this.feed.sequencer.catchUp();
    if (isBusy) await sleep(BUSY_PAUSE_MS);
    return isBusy;
  }
}
