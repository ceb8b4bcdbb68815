import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Background } from '../instances/background';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { Scrubber } from './scrubber';

const EVERY_MS = 2000;
const ROUNDS_PER_LOOK = 5;

/** Finishes what requests have left: on every instance, as each may reach other stores. */
@Injectable()
export class ErasureUpkeep implements OnApplicationBootstrap, OnModuleDestroy {
  readonly #background: Background;

  constructor(
    private readonly scrubber: Scrubber,
    faults: FaultLog,
  ) {
    this.#background = new Background(faults.record);
  }

  onApplicationBootstrap(): void {
    let rounds = 0;
    this.#background.start({
      everyMs: EVERY_MS,
      run: (signal) =>
        this.scrubber.run({ signal, looksForRestores: rounds++ % ROUNDS_PER_LOOK === 0 }),
    });
  }

  onModuleDestroy(): Promise<void> {
    return this.#background.stop();
  }
}
