import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats a check until it passes. The limit is there to end a hang, not to measure speed. */
export async function eventually(check, limitMs = 30_000) {
  for (const giveUpAt = Date.now() + limitMs; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > giveUpAt) throw error;
    }
  }
}
