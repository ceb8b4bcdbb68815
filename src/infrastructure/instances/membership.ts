import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Database } from '../database/database';
import type { Write } from '../database/operation';
import { Background } from './background';
import { InstanceRegistry } from './instance-registry';

const HEARTBEAT_MS = 1000;

/**
 * This process's row among the instances. Every transaction that it commits has to update that row,
 * so once a switch has deleted the row, the process cannot write, whenever it may wake up.
 */
export class Membership {
  readonly id = randomUUID();
  readonly description = `process ${process.pid} on ${hostname()}`;
  readonly #registry: InstanceRegistry;
  readonly #heartbeat: Background;
  #hasJoined = false;

  constructor(
    private readonly database: Database,
    private readonly onEvicted: () => void,
    onError: (error: unknown) => void,
  ) {
    this.#registry = new InstanceRegistry(database);
    this.#heartbeat = new Background(onError);
  }

  /** To be committed together with the setup's revision. */
  registration(): Write {
    return this.#registry.registration(this.id, this.description);
  }

  /** Once the registration is committed. */
  begin(): void {
    this.#hasJoined = true;
    this.database.fenceWith({
      write: () => this.#registry.signOfLife(this.id),
      onLost: () => {
        if (this.#hasJoined) this.onEvicted();
        this.#hasJoined = false;
      },
    });
    this.#heartbeat.start({ everyMs: HEARTBEAT_MS, run: () => this.beat() });
  }

  beat(): Promise<void> {
    return this.database.commit(this.id, []);
  }

  /** Spares the next start from waiting out the silence. */
  async leave(): Promise<void> {
    await this.#heartbeat.stop();
    if (!this.#hasJoined) return;
    this.#hasJoined = false;
    await this.#registry.remove(this.id).catch(() => undefined);
  }
}
