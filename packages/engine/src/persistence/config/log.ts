import { Logger, type LoggerService } from '@nestjs/common';
import { FencedOut } from '../../kernel/errors';
import type { PersistenceReport } from '../../kernel/store-health';

export interface Task {
  advance(count: number): void;
  finish(): void;
}

/** Begins a long task. Its total is absent where that cannot be known beforehand. */
export type Progress = (label: string, total?: number) => Task;

export interface LogOptions {
  readonly logger?: Pick<LoggerService, 'log' | 'warn' | 'error'>;
  readonly progress?: Progress;
}

const FAULT_EVERY_MS = 10_000;
const PROGRESS_EVERY_MS = 2000;

/** All that the engine has to say goes to the host's logger: Nest's, unless it is given another. */
export class Log {
  lastFault: PersistenceReport['lastError'] = null;
  readonly progress: Progress;
  readonly #logger: NonNullable<LogOptions['logger']>;
  #faultLoggedAt = 0;

  constructor({ logger, progress }: LogOptions) {
    this.#logger = logger ?? new Logger('Persistence');
    this.progress = progress ?? loggedProgress((label, count) => this.info(label, count));
  }

  info(message: string, ...fields: [object?]): void {
    this.#logger.log(message, ...fields);
  }

  readonly warn = (message: string): void => void this.#logger.warn(message);

  error(message: string): void {
    this.#logger.error(message);
  }

  /** Of work that has no caller to tell. An outage makes many; the log gets few of them. */
  readonly fault = (error: unknown): void => {
    // Whoever was evicted hears of it through the fence.
    if (error instanceof FencedOut) return;
    const message = error instanceof Error ? error.message : String(error);
    this.lastFault = { message, at: new Date().toISOString() };
    if (Date.now() - this.#faultLoggedAt < FAULT_EVERY_MS) return;
    this.#faultLoggedAt = Date.now();
    this.#logger.error(message);
  };
}

/** Progress for a log: a line every two seconds, and one at the end. */
export function loggedProgress(
  log: (label: string, count: { done: number; total?: number }) => void,
): Progress {
  return (label, total) => {
    let [done, logged, loggedAt] = [0, 0, 0];
    const logNews = (): void => {
      if (done === logged) return;
      [logged, loggedAt] = [done, Date.now()];
      log(label, { done, total });
    };
    return {
      advance(count) {
        done += count;
        if (Date.now() - loggedAt >= PROGRESS_EVERY_MS) logNews();
      },
      finish: logNews,
    };
  };
}
