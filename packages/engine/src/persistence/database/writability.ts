import { randomBytes } from 'node:crypto';
import { NIL } from 'uuid';
import { CannotWrite } from './errors';
import { deleter, inserter, type Write } from './operation';
import { withTimeout } from './timing';
import { WriteProbeEntity } from './write-probe.entity';

const insert = inserter(WriteProbeEntity);
const remove = deleter(WriteProbeEntity, ['id']);

/** More than a full disk has left over in half-used pages. */
const BALLAST_BYTES = 256 * 1024;
const PATIENCE_MS = 1000;

/**
 * Whether the database takes writes. On a full disk a heartbeat can still find room where a save
 * cannot, so once a write has been refused, only a large one proves that the trouble is over.
 */
export class Writability {
  #state: 'unknown' | 'writable' | CannotWrite = 'unknown';
  #probe: Promise<void> | undefined;

  constructor(private readonly commit: (writes: Write[]) => Promise<void>) {}

  async watch<Result>(write: Promise<Result>): Promise<Result> {
    try {
      const result = await write;
      if (this.#state === 'unknown') this.#state = 'writable';
      return result;
    } catch (error) {
      if (error instanceof CannotWrite) this.#state = error;
      throw error;
    }
  }

  /** Fails with the cause. A probe that is held up, as by a lock, leaves the last answer standing. */
  async check(): Promise<void> {
    if (this.#state === 'writable') return;
    this.#probe ??= this.#writeBallast().finally(() => (this.#probe = undefined));
    await withTimeout(PATIENCE_MS, this.#probe).catch(() => undefined);
    if (this.#state instanceof CannotWrite) throw this.#state;
  }

  async #writeBallast(): Promise<void> {
    // Random, so that it cannot be compressed. One id, so that a crash leaves at most one row.
    const row = { id: NIL, ballast: randomBytes(BALLAST_BYTES).toString('base64') };
    await this.watch(this.commit([remove([row]), insert([row])]));
    await this.watch(this.commit([remove([row])]));
    this.#state = 'writable';
  }
}
