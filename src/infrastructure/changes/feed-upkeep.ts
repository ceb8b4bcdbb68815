import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleDestroy,
} from '@nestjs/common';
import { SETTINGS } from '../config/config.module';
import type { Settings } from '../config/settings';
import { Background } from '../instances/background';
import { FaultLog } from '../logging/fault-log';
import { SqlChangeFeed } from './sql-change-feed';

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
    const { sequencer, tables } = this.feed;
    this.#background.start({ everyMs: 1000, run: () => sequencer.catchUp() });
    this.#background.start({
      everyMs: 60_000,
      run: () => tables.sweep(daysAgo(this.settings.changeDays)),
    });
  }

  onModuleDestroy(): Promise<void> {
    return this.#background.stop();
  }
}
