import { isDeepStrictEqual } from 'node:util';
import { OperatorError } from '../../application/operator-error';
import { StoreUnavailable, UnreadableStream } from '../../application/store-errors';
import { NEW_VERSION } from '../../domain/aggregate-root';
import type { Progress } from '../logging/progress';
import type { Aggregate } from '../mapping/aggregate-type';
import { BothSides, type Storable } from '../persistence/both-sides';
import { untilNoConflict } from '../database/conflicts';
import { IntentLog } from '../sync/intent-log';
import { NO_STREAM } from '../event-store/event-store';
import { inParts } from '../sync/in-parts';
import { oldestKeptKey } from '../sync/receipts';
import type { Stores } from '../persistence/stores';
import { Alignment } from './alignment';
import type { SwitchCursor } from './setup';
import type { SwitchPlan } from './switch-plan';
import { type IdPage, idsInRows, idsInStreams } from './walks';

interface Step {
  readonly label: string;
  readonly total?: () => Promise<number>;
  pages(position: string | undefined): AsyncGenerator<IdPage>;
  work(id: string): Promise<void>;
}

/**
 * Brings rows and streams into agreement, while no other instance can write. The work on each
 * aggregate can be repeated, so a switch that is killed goes on from its last saved page.
 */
export class ModeSwitch<A extends Aggregate> {
  readonly #source: BothSides<A> | undefined;
  readonly #target: BothSides<A> | undefined;
  readonly #counts = { copied: 0, imported: 0, projected: 0 };

  constructor(
    private readonly stores: Stores,
    storable: Storable<A>,
    private readonly plan: SwitchPlan,
    private readonly progress: Progress,
  ) {
    const { source, target } = plan;
    const warn = (error: unknown): void => stores.log.warn((error as Error).message);
    this.#target = target && new BothSides(storable, target, warn);
    this.#source =
      source && source.id === target?.id
        ? this.#target
        : source && new BothSides(storable, source, warn);
  }

  async run(
    from: SwitchCursor | undefined,
    save: (cursor: SwitchCursor) => Promise<void>,
  ): Promise<Record<string, number>> {
    await this.#finishWorkInTransit();
    // The store that the rows must agree with: the next one, or the truth that is being left.
    const sides = this.#target ?? (this.plan.from === 'events' ? this.#source : undefined);
    if (!sides) return this.#counts;

    let end: string | undefined;
    for (const [index, step] of this.#steps(sides).entries()) {
      if (from && index < from.step) continue;
      const task = this.progress(step.label, await step.total?.());
      end = index === from?.step ? from.position : undefined;
      for await (const { ids, position } of step.pages(end)) {
        await inParts(ids, this.#concurrency, (id) => this.#unlessUnreadable(step.work(id)));
        await save({ step: index, position });
        task.advance(ids.length);
        end = position;
      }
      task.finish();
    }
    // The last step has read the store's feed to its end.
    await sides.projector.resumeAt(end);
    return this.#counts;
  }

  get #concurrency(): number {
    const { source, target } = this.plan;
    return Math.min(...[source, target].map((placed) => placed?.store.concurrency ?? Infinity));
  }

  #steps(sides: BothSides<A>): Step[] {
    const source = this.#source;
    const alignment = new Alignment(sides);
    const copy = async (id: string): Promise<void> => {
      if (source && source !== sides) await this.#copyHistory(id, source, sides);
    };
    const withRows = async (id: string): Promise<void> => {
      await copy(id);
      await untilNoConflict(() => this.#reconcile(id, sides, alignment));
    };
    const withoutRows = async (id: string): Promise<void> => {
      if ((await sides.rows.versionOf(id)) === undefined) await withRows(id);
    };
    return [
      {
        label: 'Switching orders',
        total: () => sides.rows.count(),
        pages: (position) => idsInRows(sides, position),
        work: withRows,
      },
      ...[...new Set([source ?? sides, sides])].map((store) => ({
        label: 'Checking streams',
        pages: (position: string | undefined) => idsInStreams(store, position),
        work: withoutRows,
      })),
    ];
  }

  async #finishWorkInTransit(): Promise<void> {
    const source = this.#source;
    if (this.plan.from === 'events') {
      const work = source?.intents.settleAll() ?? this.#withdrawAllIntents();
      await this.#unlessUnreadable(work);
    }
    if (this.#target) return;
    // Under `state` a backlog can wait in the outbox until an event store is used again.
    await source?.relay.sweep().catch((error: unknown) => {
      if (!(error instanceof StoreUnavailable)) throw error;
    });
  }

  /** For a store that is gone. No caller was told that any of these had succeeded. */
  async #withdrawAllIntents(): Promise<void> {
    const log = new IntentLog(this.stores.database);
    for await (const page of log.pages())
      await Promise.all(page.map((intent) => log.withdraw(intent)));
  }

  /** Appends what the target lacks, as it is: the same ids, times and metadata. */
  async #copyHistory(id: string, source: BothSides<A>, target: BothSides<A>): Promise<void> {
    await untilNoConflict(async () => {
      const [events, head] = await Promise.all([source.streams.read(id), target.streams.head(id)]);
      const version = head?.version ?? NEW_VERSION;
      const shared = events.findIndex((event) => event.id === head?.id);
      const rest =
        shared >= 0 ? events.slice(shared + 1) : events.filter((e) => e.version > version);
      if (!rest[0] || !target.streams.codec.follows(version, rest[0])) return;
      await target.streams.extend(id, head?.revision ?? NO_STREAM, rest);
      this.#counts.copied++;
    });
  }

  /** The side that knows more wins. Where they contradict each other, the old truth does. */
  async #reconcile(id: string, sides: BothSides<A>, alignment: Alignment<A>): Promise<void> {
    const wasBlocked = await sides.relay.deliver(id);
    const [row, loaded] = await Promise.all([sides.rows.load(id), sides.streams.load(id)]);
    if (isDeepStrictEqual(row, loaded?.aggregate.memento)) return;

    const streamWins =
      loaded &&
      loaded.aggregate.version >= (row?.version ?? NEW_VERSION) &&
      (this.plan.from === 'events' || (await alignment.rowsAreMerelyBehind(id, row)));
    if (streamWins) {
      const since = oldestKeptKey(this.stores.settings.idempotencyHours);
      if (loaded.head.occurredAt >= since.toISOString()) await alignment.restoreReceipts(id, since);
      await alignment.project(row, loaded);
      this.#counts.projected++;
    } else if (row && this.#target) {
      await alignment.import(row, loaded?.head);
      if (wasBlocked) await sides.relay.deliver(id);
      this.#counts.imported++;
    }
  }

  /** A stream that cannot be read may be passed over only while it is not the truth. */
  async #unlessUnreadable(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      const { from, to } = this.plan;
      const matters = to === 'events' || from === 'events' || from === undefined;
      if (matters && this.stores.settings.previousEventStore !== 'lost') {
        throw new OperatorError(
          `Cannot switch to ${to}: ${error.message} Restore the stream, run the release that wrote ` +
            'it, or set PREVIOUS_EVENT_STORE_URL=lost to pass over it.',
        );
      }
      this.stores.log.warn(error.message);
    }
  }
}
