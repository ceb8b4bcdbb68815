import { timings } from '../../packages/engine/src/kernel/timings';
import { IS_FULL } from './matrix';

const REAL = { ...timings };

/** Still long enough that a live instance on a busy machine is not taken for dead. */
const SHORT = { heartbeatMs: 200, silenceMs: 1200 };

/**
 * Shortens the engine's waits for the enclosing file or `describe`, in this process and in those
 * that it launches. The full matrix keeps the real ones, so that they are tested too.
 */
export function useShortTimings(short = SHORT) {
  if (IS_FULL) return;
  beforeAll(() => void Object.assign(timings, short));
  afterAll(() => void Object.assign(timings, REAL));
}
