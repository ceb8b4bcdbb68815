import { setTimeout as sleep } from 'node:timers/promises';
import { EventStoreBehind, OperatorError } from '../../kernel/errors';
import { option } from '../config/vocabulary';
import { unlessConflict, untilNoConflict } from '../database/conflicts';
import type { Register } from '../event-store/event-store';
import type { KnownStore } from '../event-store/event-stores';
import { Background } from './background';
import { Liveness } from './liveness';
import type { Membership } from './membership';

interface Tenant {
  readonly id: string;
  readonly description: string;
}

interface Applicant extends Tenant {
  /** Names the instance and its join, as a refusal from before an eviction means nothing after it. */
  readonly ticket: string;
}

/** Kept in the event store. All tenants are instances of one database. */
interface Tenants {
  readonly tenants: readonly Tenant[];
  readonly applicants: readonly Applicant[];
  /** Tickets, once for each refusal. */
  readonly refused: readonly string[];
  /** The store holds part of an import, which no other database may take for the whole. */
  readonly isImporting?: boolean;
}

const NOBODY: Tenants = { tenants: [], applicants: [], refused: [] };
const POLL_MS = 250;
const REFUSALS_KEPT = 20;

/**
 * An outside event store has one database at a time. A newcomer applies, and a tenant admits it if
 * it sees the newcomer alive in its own database, which no copy of that database can fake. Tenants
 * that stay silent are taken to have gone.
 */
export class Tenancy {
  #isHeld = false;
  #isImporter = false;
  #watching: Background | undefined;
  #tenantsAtWork: Liveness | undefined;
  #lastRead = NOBODY;
  #applying: Promise<void> | undefined;

  constructor(
    private readonly located: KnownStore,
    private readonly membership: Membership,
    private readonly onError: (error: unknown) => void,
  ) {}

  require(): Promise<void> {
    if (this.#isHeld) return Promise.resolve();
    return (this.#applying ??= this.#apply().finally(() => (this.#applying = undefined)));
  }

  async markImporting(isImporting: boolean): Promise<void> {
    this.#isImporter = true;
    await this.require();
    await untilNoConflict(async () => {
      const [read, now] = await this.#read();
      await this.located.store.writeTenancy(read, { ...now, isImporting });
    });
  }

  /** From now on it answers applicants, and notices a store that was taken over or emptied. */
  watch(): void {
    if (this.#watching) return;
    this.#watching = new Background(this.onError);
    this.#watching.start({ everyMs: POLL_MS, run: () => this.#step().then(() => false) });
  }

  /** Spares the next start from waiting out the silence. */
  async release(): Promise<void> {
    await this.#watching?.stop();
    this.#watching = undefined;
    if (!this.#isHeld) return;
    this.#isHeld = false;
    try {
      const statuses = await this.membership.liveness.look();
      const stays = ({ id }: Tenant): boolean =>
        id !== this.membership.id &&
        statuses.some((seen) => seen.id === id && seen.state !== 'silent');
      for (let isDone = false; !isDone;) {
        const [read, now] = await this.#read();
        isDone =
          !this.#isAmong(now.tenants) ||
          (await this.#write(read, { ...now, tenants: now.tenants.filter(stays) }));
      }
    } catch {
      // The silence will do instead.
    }
  }

  async #apply(): Promise<void> {
    while (!(await this.#step())) await sleep(POLL_MS / 5);
    this.watch();
  }

  /** Tells whether this instance is a tenant. */
  async #step(): Promise<boolean> {
    const [read, now] = await this.#read();
    this.#isHeld = this.#isAmong(now.tenants);
    if (this.#isHeld) {
      this.#tenantsAtWork = undefined;
      if (now.applicants.length > 0) await this.#answer(read, now);
      return true;
    }

    const { id, store, location } = this.located;
    if ((await store.identity()) !== id) {
      throw new EventStoreBehind(`The event store at ${location} has been emptied or replaced.`);
    }
    if (now.isImporting && !this.#isImporter) {
      throw new OperatorError(
        `The event store at ${location} holds an import that is not finished. Finish it, or use another.`,
      );
    }
    const ticket = this.#ticket;
    // One refusal may only mean that this instance was paused when the tenant looked.
    if (now.refused.filter((other) => other === ticket).length > 1) {
      await this.membership.beat();
      if (!this.membership.isEvicted && ticket === this.#ticket) throw this.#refusal(now);
    }
    const me = { id: this.membership.id, description: this.membership.description };
    const applicants = now.applicants.filter((other) => other.id !== me.id);
    if (
      now.tenants.length === 0 ||
      (this.#isAmong(now.applicants) && (await this.#areSilent(now)))
    ) {
      this.#isHeld = await this.#write(read, { ...now, tenants: [me], applicants });
    } else if (!this.#isAmong(now.applicants)) {
      await this.membership.beat();
      this.#tenantsAtWork = undefined;
      await this.#write(read, { ...now, applicants: [...applicants, { ...me, ticket }] });
    }
    return this.#isHeld;
  }

  get #ticket(): string {
    return `${this.membership.id}/${this.membership.joins}`;
  }

  async #answer(read: Register | undefined, now: Tenants): Promise<void> {
    const { tenants, applicants, refused } = now;
    const statuses = await this.membership.liveness.look();
    const inState = <T extends Tenant>(among: readonly T[], ...states: string[]): T[] =>
      among.filter(({ id }) =>
        states.includes(statuses.find((seen) => seen.id === id)?.state ?? 'absent'),
      );
    const undecided = inState(applicants, 'unknown');
    if (undecided.length === applicants.length) return;
    const silent = inState(tenants, 'silent').filter(({ id }) => id !== this.membership.id);
    await this.#write(read, {
      ...now,
      tenants: [
        ...tenants.filter((tenant) => !silent.includes(tenant)),
        ...inState(applicants, 'running'),
      ],
      applicants: undecided,
      refused: [
        ...refused,
        ...inState(applicants, 'absent', 'silent').map(({ ticket }) => ticket),
      ].slice(-REFUSALS_KEPT),
    });
  }

  /** A tenant's only sign of life to an applicant is its answer. */
  async #areSilent(now: Tenants): Promise<boolean> {
    this.#lastRead = now;
    this.#tenantsAtWork ??= new Liveness({
      all: () =>
        Promise.resolve(
          this.#lastRead.tenants.map((tenant) => ({ ...tenant, seenAt: '', followsWith: null })),
        ),
    });
    return (await this.#tenantsAtWork.look()).every(({ state }) => state === 'silent');
  }

  #refusal({ tenants }: Tenants): OperatorError {
    const refusal = new OperatorError(
      `The event store at ${this.located.location} is in use with another database, by ` +
        `${tenants.map(({ description }) => description).join(' and ') || 'an instance'}. Correct ` +
        `${option('databaseUrl')}, or give this database its own ${option('eventStoreUrl')} or ${option('streamPrefix')}.`,
    );
    this.membership.shutOut(refusal);
    return refusal;
  }

  #isAmong(tenants: readonly Tenant[]): boolean {
    return tenants.some(({ id }) => id === this.membership.id);
  }

  async #read(): Promise<[Register | undefined, Tenants]> {
    const read = await this.located.store.readTenancy();
    return [read, { ...NOBODY, ...read?.value }];
  }

  #write(read: Register | undefined, next: Tenants): Promise<boolean> {
    return unlessConflict(this.located.store.writeTenancy(read, next));
  }
}
