import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { OperatorError } from '../../kernel/errors';
import { timings } from '../../kernel/timings';
import type { Log } from '../config/log';
import { unlessConflict } from '../database/conflicts';
import { Database } from '../database/database';
import { SERVER_CHANGED } from '../database/errors';
import { Background } from './background';
import { InstanceRegistry, type InstanceRow } from './instance-registry';
import { Liveness } from './liveness';

const FORGET_AFTER_MS = 3_600_000;
/** In a crash loop no process watches for that long. */
const SILENT_KEPT = 20;

/**
 * This process's row among the instances. Every transaction that it commits has to update that row,
 * so once a switch or a migration has deleted it, the process cannot write, whenever it may wake up.
 */
export class Membership {
  readonly id = randomUUID();
  readonly description = `process ${process.pid} on ${hostname()}`;
  readonly registry: InstanceRegistry;
  readonly liveness: Liveness;
  /** Settles, with the reason, if this process may no longer use the stores. */
  readonly isShutOut: Promise<OperatorError>;
  readonly shutOut: (reason: OperatorError) => void;
  readonly #heartbeat: Background;
  /** How often it has joined. */
  joins = 0;
  isEvicted = false;
  isLeaving = false;
  #leading: Promise<boolean> | undefined;
  #followsWith: string | null = null;
  #onEvicted = (): void => this.shutOut(evicted());
  #onServerChange = (): void =>
    this.shutOut(new OperatorError(`${SERVER_CHANGED} Run this again.`));

  constructor(
    private readonly database: Database,
    log: Log,
  ) {
    this.registry = new InstanceRegistry(database);
    this.liveness = new Liveness(this.registry);
    this.#heartbeat = new Background(log.fault);
    let settle!: (reason: OperatorError) => void;
    this.isShutOut = new Promise((resolve) => (settle = resolve));
    this.shutOut = settle;
  }

  get hasJoined(): boolean {
    return this.joins > 0;
  }

  /** Before it joins: it will not exit when it is evicted, as it follows the database's mode. */
  follow(eventStoreLocation: string, onEvicted: () => void): void {
    this.#followsWith = eventStoreLocation;
    this.#onEvicted = onEvicted;
  }

  /** It will not exit when the server changes, as it finds out for itself whether it may go on. */
  surviveFailovers(onServerChange: () => void): void {
    this.#onServerChange = onServerChange;
  }

  instance(): InstanceRow {
    const { id, description } = this;
    return { id, description, seenAt: new Date().toISOString(), followsWith: this.#followsWith };
  }

  /** Once the registration is committed. */
  begin(): void {
    const joins = ++this.joins;
    this.isEvicted = false;
    this.database.fenceWith({
      write: () => this.registry.heartbeat(this.id),
      onLost: () => {
        if (joins !== this.joins || this.isEvicted || this.isLeaving) return;
        this.isEvicted = true;
        this.#onEvicted();
      },
      onServerChange: () => {
        this.isEvicted = true;
        if (!this.isLeaving) this.#onServerChange();
      },
    });
    if (joins === 1)
      this.#heartbeat.start({ everyMs: timings.heartbeatMs, run: () => this.beat() });
  }

  beat(): Promise<void> {
    return this.database.commit(this.id, []);
  }

  /** The one rule for a lease: it stays with its holder for as long as that is alive. */
  async holdsLease(holder: string | null, takeOver: () => Promise<boolean>): Promise<boolean> {
    if (holder === this.id) return true;
    const statuses = await this.liveness.look();
    return !statuses.some(({ id, state }) => id === holder && state !== 'silent') && takeOver();
  }

  /** Whether it has the lease on the engine's own jobs, each of which is safe if two run it. */
  leads(): Promise<boolean> {
    return (this.#leading ??= this.takeLease('background').finally(
      () => (this.#leading = undefined),
    ));
  }

  async takeLease(name: string): Promise<boolean> {
    const holder = await this.registry.leaseHolder(name);
    return this.holdsLease(holder, () => this.registry.passLease(name, holder, this.id));
  }

  /** Removes the rows of instances that were killed long ago. A later one may only be paused. */
  async forgetTheDead(): Promise<void> {
    const dead = (await this.liveness.look())
      .filter(({ state }) => state === 'silent')
      .sort((a, b) => b.seenAt.localeCompare(a.seenAt))
      .filter(({ silentMs }, n) => n >= SILENT_KEPT || silentMs > FORGET_AFTER_MS);
    if (dead.length > 0)
      await unlessConflict(this.database.commit('dead', [this.registry.eviction(dead)]));
  }

  /** Spares the next start from waiting out the silence. */
  async leave(): Promise<void> {
    this.isLeaving = true;
    await this.#heartbeat.stop();
    if (this.hasJoined) await this.registry.remove(this.id).catch(() => undefined);
  }
}

function evicted(): OperatorError {
  return new OperatorError(
    'The database was migrated by a newer release, or switched while this instance was paused or ' +
      'cut off, so it may no longer write. Start the present release, with the present settings.',
  );
}
