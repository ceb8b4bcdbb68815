import { StoreUnavailable, WriteConflict } from '../../kernel/errors';

const MAX_ATTEMPTS = 100;

/** Tells whether the write went through, or lost a race. */
export async function unlessConflict(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (error instanceof WriteConflict) return false;
    throw error;
  }
}

/** For work that reads what it needs anew on each attempt. */
export async function untilNoConflict<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
      if (attempts === MAX_ATTEMPTS) throw new StoreUnavailable(`Gave up: ${error.message}`);
    }
  }
}
