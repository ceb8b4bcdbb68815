import { MAX } from 'uuid';
import type { Steps } from './batching/steps';
import type { Engine } from './engines/engine';
import { RowChanged } from './errors';
import { deleter, type Write } from './operation';
import { WriteProbeEntity } from './write-probe.entity';

/** It must delete a row that is never there, so it always fails, and rolls its transaction back. */
const ROLL_BACK = deleter(WriteProbeEntity, ['id'], { required: true })([{ id: MAX }]);

export async function rehearse(
  engine: Engine,
  steps: Steps,
  writes: readonly Write[],
): Promise<void> {
  if (writes.every(({ rows }) => rows.length === 0)) return;
  if (engine.rehearse) return engine.rehearse(steps.of(writes));
  try {
    // In the place of the fence, which is a transaction's last step.
    await engine.commit(steps.of(writes, ROLL_BACK));
  } catch (error) {
    if (!(error instanceof RowChanged && error.operation === ROLL_BACK.operation)) throw error;
  }
}
