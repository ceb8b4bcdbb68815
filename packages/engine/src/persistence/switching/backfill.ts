import { AggregateFault, StoreUnavailable, UnreadableStream } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { SwitchStep } from '../../kernel/store-health';
import type { Log } from '../config/log';
import type { Mode } from '../config/options';
import { option } from '../config/vocabulary';
import { streamName } from '../event-store/event-store';
import type { Registered } from '../mapping/aggregates';
import { erasureIsDue } from '../mapping/unfinished-erasures';
import type { AggregateSync } from '../sync/aggregate-sync';
import { drain } from '../sync/batches';
import { type Intent, IntentLog } from '../sync/intent-log';
import type { Side } from '../sync/reconciler';
import { Verifier } from '../sync/verifier';
import { walk, type WalkCursor } from '../sync/walks';
import { copyHistory } from './copy-history';
import { IdSample } from './id-sample';
import type { SwitchCursor } from './setup';

/** One aggregate in the event store last used, if that can be had, and in the next, if any. */
export interface Route extends Registered {
  readonly source: AggregateSync | undefined;
  readonly target: AggregateSync | undefined;
}

export interface BackfillOptions {
  readonly from: Mode | undefined;
  /** Beside traffic, a difference between the two sides is not mended: it stops the switch. */
  readonly isLive: boolean;
  /** Whether the other side is to be the truth. Rows that are blocked or unreadable stop that. */
  readonly changesTruth: boolean;
}

/** `resumed` is set if the switch was cut short before, and is empty if that was in an earlier step. */
type Work = (
  resumed: WalkCursor | undefined,
  save: (cursor: WalkCursor) => Promise<void>,
) => Promise<void>;

type Step = readonly [SwitchStep['name'], Work];

/**
 * Brings rows and streams into agreement. The work on each aggregate can be repeated, so a switch
 * that is killed goes on from its last saved page.
 */
export class Backfill {
  readonly counts = { copied: 0, imported: 0, projected: 0, unreadable: 0, historyLeftBehind: 0 };
  readonly diverged = new IdSample();
  readonly differing = new IdSample();

  constructor(
    private readonly options: BackfillOptions,
    private readonly routes: readonly Route[],
    private readonly log: Log,
  ) {}

  async run(
    resumed: SwitchCursor | undefined,
    save: (cursor: SwitchCursor) => Promise<void>,
  ): Promise<void> {
    if (!this.options.isLive)
      for (const route of this.routes) await this.#finishWorkInTransit(route);
    const all = this.routes.flatMap((route) => this.#steps(route));
    for (const [step, [name, work]] of all.entries()) {
      if (resumed && step < resumed.step) continue;
      await work(resumed && (resumed.step === step ? resumed : {}), async (cursor) => {
        // The next attempt has to find them again.
        if (this.diverged.isEmpty && this.differing.isEmpty)
          await save({ ...cursor, step, name, steps: all.length });
      });
    }
  }

  #steps({ rows, source, target }: Route): Step[] {
    const { from, isLive } = this.options;
    // The store that the rows must agree with: the next one, or the truth that is being left.
    const sync = target ?? (from === 'events' ? source : undefined);
    if (!sync) return [];
    const moved = source === sync ? undefined : source;
    const concurrency = Math.min(
      sync.streams.store.concurrency,
      moved?.streams.store.concurrency ?? Infinity,
    );
    const verifier = new Verifier(sync, []);
    const visit = async (id: string): Promise<void> => {
      if (!isLive || from === 'state') {
        await this.#reconcile(id, moved, sync, target ? ['rows', 'stream'] : ['rows']).catch(
          (error: unknown) => this.#onFault(error, id),
        );
      }
      const found = isLive ? await verifier.inspect(id) : 'agrees';
      if (typeof found === 'string') return;
      // With no rows and no readable stream, there is nothing that either mode could serve.
      if (found.kind === 'stream_unreadable' && (await rows.versionOf(id)) === undefined)
        this.#passOver({ message: found.detail! });
      else {
        // Under `state` there is no `verify` to tell the cause afterwards.
        if (from === 'state' && found.detail) this.log.fault(found.detail);
        this.differing.add(id);
      }
    };
    const label = `Switching ${sync.type.category}s`;
    const walking =
      (withoutRows?: AggregateSync['streams']): Work =>
      async (resumed, save) => {
        if (!resumed?.position) {
          // Or the step before would be reported until this one's first page is done.
          const total = withoutRows ? undefined : await rows.count();
          if (total !== 0) await save({ done: 0, total });
        }
        const { progress } = this.log;
        return drain(
          walk(sync, { progress, label, withoutRows, concurrency, resumed, onPage: save }, visit),
        );
      };
    const first = from === 'state' ? 'fill_streams' : isLive ? 'compare' : 'reconcile';
    // Beside traffic, the projector and its position are the serving instances' own.
    const last: Step = isLive
      ? ['find_streams', walking(sync.streams)]
      : ['catch_up', this.#project(sync)];
    if (isLive || !moved) return [[first, walking()], last];
    return [['copy_history', walking()], ['copy_streams', walking(moved.streams)], last];
  }

  #project({ projector }: AggregateSync): Work {
    return async (resumed, save) => {
      // The projector must not pass a divergence, or a start under the old mode would miss it.
      if (!this.diverged.isEmpty) return;
      // From here on, the projector's own position says how far the step got.
      if (!resumed?.position) await projector.startOver();
      await save({ position: 'begun' });
      const task = this.log.progress('Checking streams');
      await projector.catchUp({
        onlyWithoutRows: !resumed,
        onPage: (count) => task.advance(count),
        onCaughtUp: () => this.counts.projected++,
        onDiverged: (id) => this.diverged.add(id),
        onFault: (error, id) => this.#onFault(error, id),
      });
      task.finish();
    };
  }

  async #finishWorkInTransit({ type, rows, source, target }: Route): Promise<void> {
    if (source) {
      await source.intents.settleAll().catch((error: unknown) => this.#onFault(error));
    } else {
      // The store is gone, and no caller was told that any of these had succeeded.
      const log = new IntentLog(rows);
      const isOwn = ({ stream }: Intent): boolean => stream.startsWith(streamName(type, ''));
      for await (const page of log.pages())
        await Promise.all(page.filter(isOwn).map((intent) => log.withdraw(intent)));
    }
    if (target) return;
    // Under `state` a backlog can wait in the outbox until an event store is used again.
    await source?.relay.sweep().catch((error: unknown) => {
      if (!(error instanceof StoreUnavailable)) throw error;
    });
  }

  async #reconcile(
    id: string,
    moved: AggregateSync | undefined,
    sync: AggregateSync,
    mayChange: readonly Side[],
  ): Promise<void> {
    const isForked = moved && (await this.#copy(id, moved, sync));
    const { winner, row, pending } = await sync.reconciler.align(id, mayChange, isForked);
    if (winner === 'operator') this.diverged.add(id);
    if (winner === 'stream') this.counts.projected++;
    if (winner === 'rows' && mayChange.includes('stream')) this.counts.imported++;
    // Rows that were edited and are behind as well take two steps.
    if (winner === 'stream' && row) await sync.reconciler.align(id, mayChange);
    if (pending.events.length > 0 && winner !== 'operator') await sync.relay.deliver(id);
  }

  async #copy(
    id: string,
    source: AggregateSync,
    target: AggregateSync,
  ): Promise<boolean | undefined> {
    const { rows, streams } = target;
    const erasedAt = erasedAtOf((await rows.load(id))?.state);
    // Either store may hold more than this database knows, as after a restore.
    if (erasedAt) await rows.database.commit(id, [erasureIsDue(streams.nameOf(id))]);
    const { events, leftBehind, isForked } = await copyHistory(
      id,
      source.streams,
      streams,
      erasedAt,
    );
    if (events > 0) this.counts.copied++;
    if (leftBehind.length > 0) {
      this.counts.historyLeftBehind++;
      this.log.warn(
        `Versions ${leftBehind[0]!.version} to ${leftBehind.at(-1)!.version} of ${target.streams.nameOf(id)} stay in ` +
          'the old event store: the new one holds later ones already, and can only append. Move back, and then to ' +
          `an empty store or a new ${option('streamPrefix')}, to bring them all.`,
      );
    }
    return isForked;
  }

  /** Without an `id`, a later step comes to the same aggregate. */
  #onFault(error: unknown, id?: string): void {
    if (!(error instanceof AggregateFault)) throw error;
    if (error instanceof UnreadableStream) return this.#passOver(error);
    this.log.warn(error.message);
    if (id && this.options.changesTruth) this.differing.add(id);
  }

  #passOver({ message }: { message: string }): void {
    this.counts.unreadable++;
    this.log.warn(`Passing over an unreadable stream: ${message}`);
  }
}
