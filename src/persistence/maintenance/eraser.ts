import { Inject, Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { OrderRepository } from '../../application/ports/order-ports';
import { Order } from '../../domain/order/order';
import { emailKey } from '../../domain/values/email';
import type { Text } from '../../domain/values/text';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { PROGRESS } from '../../infrastructure/logging/logging.module';
import type { Progress } from '../../infrastructure/logging/progress';
import { OrderRows } from '../../infrastructure/orders/order-rows';
import { orderType } from '../../infrastructure/orders/order-type';
import type { OrderEntity } from '../../infrastructure/orders/order.entity';
import { OperatorError, StoreUnavailable, UnreadableStream } from '../../kernel';
import { untilNoConflict } from '../database/conflicts';
import { Database } from '../database/database';
import { Scrubber, type Unfinished } from '../erasure/scrubber';
import { EventStores } from '../event-store/event-stores';
import { EMBEDDED, otherStore } from '../event-store/locations';
import { isRunning } from '../instances/liveness';
import { Membership } from '../instances/membership';
import { UnfinishedErasures } from '../mapping/unfinished-erasures';
import { ActiveSetup } from '../switching/active-setup';
import { catchUp } from '../switching/catch-up';
import { UNFINISHED_IMPORT, unfinishedSwitch } from '../switching/decide-start';
import { readSetup, writeSetup } from '../switching/setup';
import { Startup } from '../switching/startup';
import { inParts } from '../sync/in-parts';

/** An order must match all that are given. */
export interface Selection {
  readonly customerId?: Text;
  readonly email?: string;
  readonly before?: string;
}

export interface Erasing {
  readonly selection: Selection | undefined;
  readonly isDryRun: boolean;
  /** The id of an event store that is gone for good. */
  readonly lostStore: string | undefined;
}

export interface Verdict {
  readonly id: string;
  readonly trackingNumber: string;
  readonly status: string;
  readonly outcome: 'erased' | 'already_erased' | 'open' | 'failed';
  readonly reason?: string;
}

const AT_ONCE = 32;
const NOBODY = { caller: null, requestId: null };

/** Erases many orders, in the mode that the database records. */
@Injectable()
export class Eraser {
  readonly #rows: OrderRows;

  constructor(
    @Inject(PROGRESS) private readonly progress: Progress,
    private readonly database: Database,
    private readonly eventStores: EventStores,
    private readonly membership: Membership,
    private readonly active: ActiveSetup,
    private readonly startup: Startup,
    private readonly orders: OrderRepository,
    private readonly scrubber: Scrubber,
    private readonly faults: FaultLog,
  ) {
    this.#rows = new OrderRows(database, orderType);
  }

  async run(
    { selection, isDryRun, lostStore }: Erasing,
    report: (verdict: Verdict) => void,
  ): Promise<Unfinished[]> {
    if (!isDryRun) await this.#join();
    if (!isDryRun && lostStore) await this.#giveUp(lostStore);
    if (selection) await this.#eraseAll(selection, isDryRun, report);
    if (!isDryRun) await this.#scrub();
    return this.scrubber.unfinished();
  }

  async #join(): Promise<void> {
    const { active, eventStores, faults } = this;
    const { record } = await readSetup(this.database);
    if (record.importing) throw new OperatorError(UNFINISHED_IMPORT);
    if (record.switching) throw new OperatorError(unfinishedSwitch(record.switching));
    await this.startup.joinAsRecorded();

    const { configured } = eventStores;
    const last = active.record.eventStore;
    if (
      !last ||
      (last.location === EMBEDDED && (active.mode === 'state' || eventStores.sameDatabase))
    )
      return;
    const id = await configured.store.identity().catch((error: unknown) => {
      if (active.mode === 'events') throw error;
      return faults.record(error);
    });
    if (id !== last.id) {
      // The rows are the truth, so they can be erased while the store is away.
      if (
        active.mode === 'state' ||
        (active.mode === 'dual' && configured.location === last.location)
      )
        return;
      throw new OperatorError(otherStore(last.location, configured.location));
    }
    if (active.mode !== 'state') await active.tenancyOf(active.eventStore)?.require();
    // As a start does: the rows may have come from a backup.
    await catchUp(active.syncOf(orderType), this.progress, faults.record);
  }

  async #eraseAll(
    { customerId, email, before }: Selection,
    isDryRun: boolean,
    report: (verdict: Verdict) => void,
  ): Promise<void> {
    const task = this.progress('Erasing orders');
    const pages = this.#rows.idsWhere<OrderEntity>({
      ...(customerId !== undefined && { customerId }),
      ...(email !== undefined && { emailKey: emailKey(email) }),
      ...(before !== undefined && { createdAt: LessThan(before) }),
    });
    for await (const ids of pages) {
      await inParts(ids, AT_ONCE, async (id) => {
        const row = await this.#rows.load(id);
        if (row) report(await this.#erase(Order.fromMemento(row), isDryRun));
        task.advance(1);
      });
    }
    task.finish();
  }

  async #erase(listed: Order, isDryRun: boolean): Promise<Verdict> {
    if (isDryRun || verdictOn(listed).outcome !== 'erased') return verdictOn(listed);
    try {
      return await untilNoConflict(async () => {
        const order = (await this.orders.load(listed.id, { toErase: true })) ?? listed;
        const verdict = verdictOn(order);
        if (verdict.outcome !== 'erased') return verdict;
        order.erase();
        await this.orders.save(order, NOBODY);
        return verdict;
      });
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      return { ...verdictOn(listed), outcome: 'failed', reason: error.message };
    }
  }

  async #scrub(): Promise<void> {
    const task = this.progress('Clearing history');
    await this.scrubber.run({ looksForRestores: true, task });
    task.finish();
    await this.active.syncOf(orderType).relay.idle();

    const sightings = await this.membership.liveness.settle();
    if (sightings.some((seen) => seen.id !== this.membership.id && isRunning(seen))) return;
    const { embedded, configured, previous } = this.eventStores;
    for (const placed of new Set([embedded, configured, previous])) {
      await placed?.store.purge?.({ mayBlock: true }).catch((error: unknown) => {
        if (!(error instanceof StoreUnavailable || error instanceof OperatorError)) throw error;
        this.faults.record(error);
      });
    }
  }

  async #giveUp(storeId: string): Promise<void> {
    const due = new UnfinishedErasures(this.database);
    await untilNoConflict(async () => {
      const setup = await readSetup(this.database);
      const { mode, eventStore, knownStores = [] } = setup.record;
      if (mode !== 'state' && eventStore?.id === storeId)
        throw new OperatorError(
          'That event store is in use. Start the service without it first: with PERSISTENCE=dual if it was emptied, or else with PREVIOUS_EVENT_STORE_URL set to "lost" and another EVENT_STORE_URL.',
        );
      if (!knownStores.includes(storeId) && !(await due.has({ place: storeId })))
        throw new OperatorError(`The database knows of no event store ${storeId}.`);
      const record = { ...setup.record, knownStores: knownStores.filter((id) => id !== storeId) };
      await writeSetup(this.database, setup, record);
    });
    for await (const page of due.pages({ place: storeId })) await due.tick(page);
  }
}

function verdictOn(order: Order): Verdict {
  const { trackingNumber, status, erasedAt } = order.state;
  const outcome = erasedAt ? 'already_erased' : order.isErasable ? 'erased' : 'open';
  return { id: order.id, trackingNumber, status, outcome };
}
