import { setTimeout as sleep } from 'node:timers/promises';
import { Background, type Job } from './instances/background';
import type { Instance } from './instances/instance';
import { whenIdle } from './instances/when-idle';
import type { Runtime } from './runtime';
import { divergence } from './switching/id-sample';
import type { AggregateSync } from './sync/aggregate-sync';
import { oldestKeptKey } from './sync/idempotency-keys';
import { ProjectionFill } from './sync/projection-fill';

const BUSY_PAUSE_MS = 100;
/** A request waits no longer for a silent store to be scrubbed. */
const SCRUB_WAIT_MS = 5000;
const SCRUBS_PER_LOOK = 5;

/** Makes the stores ready before the host listens, and keeps them in step until it stops. */
export class ServingInstance implements Instance {
  readonly id: string;
  readonly isShutOut: Promise<Error>;
  readonly #background: Background;
  #started: Promise<void> | undefined;
  #stopped: Promise<void> | undefined;

  constructor(private readonly runtime: Runtime) {
    ({ id: this.id, isShutOut: this.isShutOut } = runtime.membership);
    this.#background = new Background(runtime.stores.log.fault);
  }

  get locations(): Instance['locations'] {
    const { settings, eventStores } = this.runtime.stores;
    const eventStore = settings.mode === 'state' ? undefined : eventStores.configured.location;
    return { database: settings.database.location, eventStore };
  }

  start(): Promise<void> {
    return (this.#started ??= this.#start().catch(async (error: unknown) => {
      await this.stop();
      throw error;
    }));
  }

  stop(): Promise<void> {
    return (this.#stopped ??= this.#background.stop().then(() => this.runtime.close()));
  }

  repeat(job: Job): void {
    this.#background.start(job);
  }

  holdsLease(holder: string | null, takeOver: () => Promise<boolean>): Promise<boolean> {
    return this.runtime.membership.holdsLease(holder, takeOver);
  }

  takeLease(name: string): Promise<boolean> {
    return this.runtime.membership.takeLease(`host:${name}`);
  }

  untilReachable<Result>(step: () => Promise<Result>): Promise<Result> {
    return this.runtime.startup.untilReachable(step);
  }

  /** The erasure is committed already, so nothing here fails it. */
  scrub(stream: string): Promise<void> {
    const work = this.runtime.scrubber.run({ stream }).catch(this.runtime.stores.log.fault);
    return Promise.race([work, sleep(SCRUB_WAIT_MS, undefined, { ref: false })]);
  }

  async #start(): Promise<void> {
    const { active, membership, startup } = this.runtime;
    this.runtime.stores.projections.comparesCode = true;
    await this.runtime.open();
    await startup.prepareToServe();
    await active.holdTenancyAsNeeded();
    for (const job of this.#leasedJobs())
      this.repeat({ ...job, run: async (signal) => (await membership.leads()) && job.run(signal) });
    for (const job of this.#ownJobs()) this.repeat(job);
  }

  /** For one instance at a time. */
  #leasedJobs(): Job[] {
    const { active, keys, membership, stores } = this.runtime;
    const unlessState = (job: Job): Job => ({
      ...job,
      run: async (signal) => active.writesAs !== 'state' && job.run(signal),
    });
    return [
      { everyMs: 60_000, run: () => keys.sweep(oldestKeptKey(stores.settings.idempotencyHours)) },
      { everyMs: 1000, run: () => membership.forgetTheDead() },
      ...stores.aggregates.all
        .filter(({ type }) => type.projections.length > 0)
        .map((registered) => new ProjectionFill(registered, stores.log)),
      ...active.syncs.flatMap((sync) => this.#syncJobs(sync)).map(unlessState),
    ];
  }

  #ownJobs(): Job[] {
    const { feed, scrubber, stores } = this.runtime;
    const keptMs = stores.settings.changeDays * 24 * 3600 * 1000;
    // On SQLite writes wait for the commit that numbers entries, so under load it is kept small.
    const number = async (): Promise<boolean> =>
      (await feed.sequencer.catchUp()) && sleep(BUSY_PAUSE_MS, true);
    let scrubs = 0;
    return [
      { everyMs: 1000, run: number },
      {
        everyMs: 60_000,
        run: () => feed.tables.sweep(new Date(Date.now() - keptMs).toISOString()),
      },
      // On every instance, as each may reach other stores.
      {
        everyMs: 2000,
        run: (signal) =>
          scrubber.run({ signal, looksForRestores: scrubs++ % SCRUBS_PER_LOOK === 0 }),
      },
    ];
  }

  #syncJobs({ type, relay, intents, projector }: AggregateSync): Job[] {
    const { log, eventStores } = this.runtime.stores;
    const delivery: Job[] = [
      {
        everyMs: 500,
        run: (signal) => relay.sweep({ blockedToo: false, signal }),
        finish: () => relay.idle(),
      },
      { everyMs: 15_000, run: (signal) => relay.sweep({ signal }) },
    ];
    if (eventStores.sameDatabase) return delivery;
    const following = {
      onFault: log.fault,
      onDiverged: (id: string) => log.fault(divergence(id, `${type.category}s`)),
    };
    return [
      ...delivery,
      { everyMs: 700, run: () => intents.settleAbandoned() },
      whenIdle(1000, (signal, isTimeUp) => projector.catchUp({ ...following, signal, isTimeUp })),
    ];
  }
}
