import { setTimeout as sleep } from 'node:timers/promises';
import { OperatorError, StoreUnavailable } from '../../kernel/errors';
import { LockContention } from './errors';

/** The longest that a timer can be set for. */
export const NO_TIMEOUT = 2 ** 31 - 1;

export function withTimeout<Result>(ms: number, call: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const silence = (): void => reject(new StoreUnavailable(`No answer within ${ms} ms.`));
    const timer = setTimeout(silence, ms);
    call.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

/** Repeats work that ran into another transaction's locks. */
export async function retryOnContention<Result>(
  ms: number,
  work: () => Promise<Result>,
): Promise<Result> {
  const giveUpAt = performance.now() + ms;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof LockContention)) throw error;
      if (performance.now() > giveUpAt) throw new StoreUnavailable(error.message);
      await sleep(Math.random() * 20);
    }
  }
}

export interface Waiting {
  readonly seconds: number;
  readonly warn: (message: string) => void;
}

/** Repeats a call while the store at `location` is down, as it may still be starting. */
export async function waitFor<Result>(
  location: string,
  call: () => Promise<Result>,
  { seconds, warn }: Waiting,
  explain = (cause: string): string =>
    `${location} is unreachable (${cause}). Start it, or correct its URL.`,
): Promise<Result> {
  const giveUpAt = performance.now() + seconds * 1000;
  for (let attempt = 0; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) throw error;
      if (performance.now() >= giveUpAt) throw new OperatorError(explain(error.message));
      if (attempt % 20 === 0) warn(`Waiting for ${location} (${error.message})`);
      await sleep(250);
    }
  }
}
