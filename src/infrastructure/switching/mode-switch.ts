import type { Logger } from 'pino';
import { StoreUnavailable, UnreadableStream } from '../../application/store-errors';
import type { Mode } from '../config/settings';
import type { Progress, Task } from '../logging/progress';
import type { AggregateSync } from '../sync/aggregate-sync';
import { inParts } from '../sync/in-parts';
import { IntentLog } from '../sync/intent-log';
import type { Side } from '../sync/reconciler';
import { feedPages, type IdPage, rowPages } from '../sync/walks';
import { copyHistory } from './copy-history';
import { Findings } from './findings';
import type { SwitchCursor } from './setup';

/** One aggregate in the event store last used, if that can be had, and in the next, if any. */
export interface Route {
  readonly rows: AggregateSync['rows'];
  readonly source: AggregateSync | undefined;
  readonly target: AggregateSync | undefined;
}

type Save = (position: string | undefined) => Promise<void>;

/** `resumed` is set if the switch was cut short before: its position, if in this very step. */
type Step = (resumed: { position?: string } | undefined, save: Save) => Promise<void>;

/**
 * Brings rows and streams into agreement. The work on each aggregate can be repeated, so a switch
 * that is killed goes on from its last saved page.
 */
export class ModeSwitch {
  readonly counts = { copied: 0, imported: 0, projected: 0, unreadable: 0, historyLeftBehind: 0 };
  readonly diverged = new Findings();

  constructor(
    private readonly from: Mode | undefined,
    private readonly routes: readonly Route[],
    private readonly progress: Progress,
    private readonly log: Logger,
  ) {}

  async run(
    resumed: SwitchCursor | undefined,
    save: (cursor: SwitchCursor) => Promise<void>,
  ): Promise<void> {
    for (const route of this.routes) await this.#finishWorkInTransit(route);
    for (const [step, work] of this.routes.flatMap((route) => this.#steps(route)).entries()) {
      if (resumed && step < resumed.step) continue;
      await work(resumed && (resumed.step === step ? resumed : {}), async (position) => {
        // The next attempt has to find a divergence again.
        if (this.diverged.isEmpty) await save({ step, position });
      });
    }
  }

  #steps({ rows, source, target }: Route): Step[] {
    // The store that the rows must agree with: the next one, or the truth that is being left.
    const sync = target ?? (this.from === 'events' ? source : undefined);
    if (!sync) return [];
    const moved = source === sync ? undefined : source;
    const concurrency = Math.min(
      sync.streams.store.concurrency,
      moved?.streams.store.concurrency ?? Infinity,
    );
    const reconcile = (id: string): Promise<void> =>
      this.#unlessUnreadable(
        this.#reconcile(id, moved, sync, target ? ['rows', 'stream'] : ['rows']),
      );
    const walk = async (
      task: Task,
      pages: AsyncIterable<IdPage>,
      save: Save,
      work: typeof reconcile,
    ): Promise<void> => {
      for await (const { ids, position } of pages) {
        await inParts(ids, concurrency, work);
        await save(position);
        task.advance(ids.length);
      }
      task.finish();
    };

    return [
      async (resumed, save) => {
        const task = this.progress(`Switching ${sync.streams.type.category}s`, await rows.count());
        await walk(task, rowPages(rows, resumed?.position), save, reconcile);
      },
      async (resumed, save) => {
        if (!moved) return;
        await walk(
          this.progress('Checking the old streams'),
          feedPages(moved.streams, resumed?.position),
          save,
          async (id) => {
            if ((await rows.versionOf(id)) === undefined) await reconcile(id);
          },
        );
      },
      async (resumed, save) => {
        // The projector must not pass a divergence, or a start under the old mode would miss it.
        if (!this.diverged.isEmpty) return;
        // From here on, the projector's own position says how far the step got.
        if (!resumed?.position) await sync.projector.startOver();
        await save('begun');
        const task = this.progress('Checking streams');
        await sync.projector.catchUp({
          onlyWithoutRows: !resumed,
          onPage: (count) => task.advance(count),
          onCaughtUp: () => this.counts.projected++,
          onDiverged: (id) => this.diverged.add(id),
          onUnreadable: (error) => this.#passOver(error),
        });
        task.finish();
      },
    ];
  }

  async #finishWorkInTransit({ rows, source, target }: Route): Promise<void> {
    if (source) {
      await this.#unlessUnreadable(source.intents.settleAll());
    } else {
      // The store is gone, and no caller was told that any of these had succeeded.
      const log = new IntentLog(rows.database);
      for await (const page of log.pages())
        await Promise.all(page.map((intent) => log.withdraw(intent)));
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
    const forkedAfter = moved && (await this.#copy(id, moved, sync));
    const { winner, row, pending } = await sync.reconciler.align(id, mayChange, forkedAfter);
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
  ): Promise<number | undefined> {
    const { events, leftBehind, forkedAfter } = await copyHistory(
      id,
      source.streams,
      target.streams,
    );
    if (events > 0) this.counts.copied++;
    if (leftBehind.length > 0) {
      this.counts.historyLeftBehind++;
      this.log.warn(
        `Versions ${leftBehind[0]!.version} to ${leftBehind.at(-1)!.version} of ${target.streams.nameOf(id)} stay in ` +
          'the old event store: the new one holds later ones already, and can only append. A move to ' +
          'an empty store, or to a new EVENT_STREAM_PREFIX, brings them all.',
      );
    }
    return forkedAfter;
  }

  async #unlessUnreadable(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      this.#passOver(error);
    }
  }

  #passOver({ message }: UnreadableStream): void {
    this.counts.unreadable++;
    this.log.warn(`Passing over an unreadable stream: ${message}`);
  }
}
