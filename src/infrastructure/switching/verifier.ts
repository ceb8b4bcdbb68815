import { UnreadableStream } from '../../application/store-errors';
import { NEW_VERSION } from '../../domain/aggregate-root';
import type { Progress } from '../logging/progress';
import type { Aggregate } from '../mapping/aggregate-type';
import type { BothSides } from '../persistence/both-sides';
import { notCoveredBy } from '../sync/relay';
import type { StoredEvent } from '../event-store/event-store';
import { inParts } from '../sync/in-parts';
import { Alignment } from './alignment';
import { differingFields } from './differences';
import { idsInRows, idsInStreams } from './walks';

export interface Drift {
  readonly kind: 'fields_differ' | 'stream_missing' | 'rows_missing' | 'stream_unreadable';
  /** Paths only. Values would put customers' addresses into reports and logs. */
  readonly fields?: readonly string[];
  readonly detail?: string;
}

export interface Finding extends Drift {
  readonly id: string;
  readonly repaired: boolean;
}

export interface Tally {
  checked: number;
  /** In agreement, once the events that are on their way have arrived. */
  lagging: number;
  drifted: number;
  repaired: number;
}

type Verdict = 'agrees' | 'lags' | Drift;

/** Replays every stream from its first event, and compares the result with the rows. */
export class Verifier<A extends Aggregate> {
  constructor(
    private readonly sides: BothSides<A>,
    private readonly mode: 'events' | 'dual',
    private readonly progress: Progress,
  ) {}

  async run(repair: boolean, report: (finding: Finding) => void): Promise<Tally> {
    const { sides } = this;
    const { concurrency } = sides.streams.store;
    const tally = { checked: 0, lagging: 0, drifted: 0, repaired: 0 };
    const check = async (id: string): Promise<void> => {
      const verdict = await this.#inspect(id).catch(asDrift);
      tally.checked++;
      if (verdict === 'lags') tally.lagging++;
      if (typeof verdict === 'string') return;
      const repaired = repair && verdict.kind !== 'stream_unreadable' && (await this.#repair(id));
      tally.drifted++;
      if (repaired) tally.repaired++;
      report({ id, ...verdict, repaired });
    };

    const rowsTask = this.progress('Verifying orders', await sides.rows.count());
    for await (const { ids } of idsInRows(sides)) {
      await inParts(ids, concurrency, check);
      rowsTask.advance(ids.length);
    }
    rowsTask.finish();

    const streamsTask = this.progress('Checking streams');
    for await (const { ids } of idsInStreams(sides)) {
      await inParts(ids, concurrency, async (id) => {
        if ((await sides.rows.versionOf(id)) === undefined) await check(id);
      });
      streamsTask.advance(ids.length);
    }
    streamsTask.finish();
    return tally;
  }

  /**
   * Traffic cannot fool this, because of the order of its reads. Whatever the rows held is in the
   * outbox or, later, in the stream; and the two are compared at the rows' version, not the latest.
   */
  async #inspect(id: string): Promise<Verdict> {
    const { rows, streams, outbox, intents } = this.sides;
    const row = await rows.load(id);
    const pending = this.mode === 'dual' ? (await outbox.pending(streams.nameOf(id))).events : [];
    const recorded = await streams.read(id);
    const head = recorded.at(-1)?.version ?? NEW_VERSION;

    const undelivered = pending.length > 0 ? notCoveredBy(recorded, pending, streams) : [];
    const fits = undelivered.every(({ version }, index) => version === head + 1 + index);
    const events: readonly StoredEvent[] = fits ? [...recorded, ...undelivered] : recorded;
    if (events.length === 0) return row ? { kind: 'stream_missing' } : 'agrees';

    const latest = streams.replay(id, events).memento;
    const drift = (): Drift =>
      row
        ? { kind: 'fields_differ', fields: differingFields(row, latest) }
        : { kind: 'rows_missing' };
    if (row) {
      const then =
        row.version >= latest.version
          ? latest
          : streams.replay(
              id,
              events.filter(({ version }) => version <= row.version),
            ).memento;
      if (differingFields(row, then).length > 0) return drift();
    }
    if (head > (row?.version ?? NEW_VERSION)) {
      if (this.mode === 'events' && (await intents.isPending(id))) return 'lags';
      if (((await rows.versionOf(id)) ?? NEW_VERSION) < head) return drift();
    }
    return undelivered.length > 0 ? 'lags' : 'agrees';
  }

  async #repair(id: string): Promise<boolean> {
    const alignment = new Alignment(this.sides);
    const work =
      this.mode === 'dual' ? alignment.streamFollowsRows(id) : alignment.rowsFollowStream(id);
    return (await work.catch(asDrift)) === true;
  }
}

function asDrift(error: unknown): Drift {
  if (error instanceof UnreadableStream)
    return { kind: 'stream_unreadable', detail: error.message };
  throw error;
}
