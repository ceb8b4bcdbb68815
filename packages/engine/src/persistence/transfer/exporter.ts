import type { FindOptionsWhere, ObjectLiteral } from 'typeorm';
import type { Memento } from '../../kernel/aggregate-root';
import type { Aggregate, EventOf, MementoOf, PastEvent } from '../../kernel/aggregate-store';
import { OperatorError, UnreadableStream } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import { option } from '../config/vocabulary';
import {
  ERASED_FINGERPRINT,
  type Pieces,
  sizeOf,
  type StoredEvent,
} from '../event-store/event-store';
import { otherStore } from '../event-store/locations';
import { type AggregateType, storedState } from '../mapping/aggregate-type';
import { Finder } from '../mapping/finder';
import { weightOf } from '../mapping/plain-data';
import type { Stores } from '../stores';
import { ActiveSetup } from '../switching/active-setup';
import type { AggregateSync } from '../sync/aggregate-sync';
import { IdempotencyKeys } from '../sync/idempotency-keys';
import { walk } from '../sync/walks';
import { Checks, type ExportedAggregate, HEADER, LINE_BYTES } from './export-format';

type Warn = (message: string) => void;

interface Found {
  readonly memento: Memento<object>;
  readonly events?: Pieces<StoredEvent>;
}

export interface Matching<A extends Aggregate> {
  readonly aggregate: AggregateType<A>;
  /** On its indexes, and on the columns of its main entity. */
  readonly where: FindOptionsWhere<ObjectLiteral>;
}

export interface Recorded<A extends Aggregate> {
  readonly memento: MementoOf<A>;
  /** The events that are kept, oldest first. Read them before asking for the next aggregate. */
  readonly history: AsyncIterable<PastEvent<EventOf<A>>>;
}

/** Reads only, so it can run beside traffic. */
export class Exporter {
  readonly #keys: IdempotencyKeys;

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {
    this.#keys = new IdempotencyKeys(stores.database);
  }

  /** `onIncomplete` hears of each aggregate whose history had to be left out. */
  async *lines(onIncomplete: Warn): AsyncGenerator<string> {
    const hasStreams = await this.#hasStreams();
    const checks = new Checks();
    let count = 0;
    yield checks.seal(HEADER);
    for (const sync of this.active.syncs) {
      const visit = async (id: string): Promise<AsyncIterable<object> | undefined> => {
        const found = await (hasStreams ? bothSides(sync, id, onIncomplete) : rowsAlone(sync, id));
        return found && linesOf(sync, found, await this.#keys.of(id));
      };
      const [{ progress }, label] = [this.stores.log, `Exporting ${sync.type.category}s`];
      for (const withoutRows of hasStreams ? [undefined, sync.streams] : [undefined]) {
        for await (const part of walk(sync, { progress, label, withoutRows }, visit)) {
          for (const lines of part) {
            for await (const line of lines ?? []) {
              count++;
              yield checks.seal(line);
            }
          }
        }
      }
    }
    yield checks.seal({ count });
  }

  async *matching<A extends Aggregate>(
    { aggregate, where }: Matching<A>,
    onIncomplete: Warn,
  ): AsyncGenerator<Recorded<A>> {
    const hasStreams = await this.#hasStreams();
    const sync = this.active.syncOf(aggregate);
    for await (const ids of new Finder(sync.rows).selected(where)) {
      for (const id of ids) {
        const found = await (hasStreams ? bothSides(sync, id, onIncomplete) : rowsAlone(sync, id));
        if (found) yield { memento: found.memento, history: historyOf(sync, found, onIncomplete) };
      }
    }
  }

  /** Tells whether there is history to read. Under `state` too, there may be some from before. */
  async #hasStreams(): Promise<boolean> {
    const { record } = this.active;
    if (!record.eventStore) return false;
    const { eventStore } = this.active;
    if (
      this.stores.eventStores.acceptsLoss &&
      (await eventStore.store.identity().catch(() => undefined)) !== eventStore.id
    )
      return false;
    if ((await this.stores.eventStores.identityOf(eventStore)) === eventStore.id) return true;
    throw new OperatorError(
      `${otherStore(record.eventStore.location)} If it is gone or was emptied, set ` +
        `${option('previousEventStoreUrl')} to "lost" to export the rows alone.`,
    );
  }
}

/** One line, after as many more as its earlier events need. */
async function* linesOf(
  { type, streams }: AggregateSync,
  { memento, events: pieces }: Found,
  keptKeys: ExportedAggregate['keys'],
): AsyncGenerator<object> {
  const { id, version, updatedAt, state } = memento;
  const kind = type.category;
  // The stores may still hold what an unfinished erasure has yet to clear.
  const erasedAt = erasedAtOf(state);
  const withoutEvents = new Set<string | undefined>(keptKeys.map(({ key }) => key));
  let events: StoredEvent[] = [];
  let [bytes, importedUntil] = [0, ''];
  for await (const all of pieces ?? []) {
    const piece = streams.blank(
      id,
      all.filter((event) => event.version <= version),
      erasedAt,
    );
    if (events.length > 0 && piece.length > 0) {
      // Most streams are one piece, and need no measuring.
      const size = sizeOf(piece);
      if ((bytes = (bytes || sizeOf(events)) + size) > LINE_BYTES) {
        yield { kind, id, earlierEvents: events };
        [events, bytes] = [[], size];
      }
    }
    for (const { id, type, schemaVersion, version, occurredAt, data, metadata } of piece) {
      events.push({ id, type, schemaVersion, version, occurredAt, data, metadata });
      withoutEvents.delete(metadata.receipt?.key);
      if (streams.codec.isImport({ type })) importedUntil = occurredAt;
    }
  }
  // A key is stored ahead of its change under `events`, and traffic may have added later ones.
  const unrecordedUntil = events.at(-1)?.version === version ? importedUntil : updatedAt;
  const keys = keptKeys
    .filter(({ key, at }) => !withoutEvents.has(key) || at <= unrecordedUntil)
    .map((kept) =>
      erasedAt && kept.at !== erasedAt ? { ...kept, fingerprint: ERASED_FINGERPRINT } : kept,
    )
    .sort((a, b) => (a.at + a.key < b.at + b.key ? -1 : 1));
  const schemaVersion = streams.codec.stateVersion;
  yield {
    kind,
    id,
    version,
    updatedAt,
    schemaVersion,
    state: storedState(type, state),
    events,
    keys,
  };
}

async function* historyOf<A extends Aggregate>(
  { streams }: AggregateSync<A>,
  { memento: { id, version, state }, events }: Found,
  onIncomplete: Warn,
): AsyncGenerator<PastEvent<EventOf<A>>> {
  for await (const piece of events ?? []) {
    for (const event of streams.blank(id, piece, erasedAtOf(state))) {
      const { caller, requestId } = event.metadata;
      try {
        if (event.version <= version)
          yield { ...streams.codec.decode(id, event), caller, requestId };
      } catch (error) {
        // Damage that a later import has made good.
        if (!(error instanceof UnreadableStream)) throw error;
        onIncomplete(error.message);
      }
    }
  }
}

async function rowsAlone({ rows, streams }: AggregateSync, id: string): Promise<Found | undefined> {
  const memento = await rows.load(id);
  streams.bytesHandled += weightOf(memento);
  return memento && { memento };
}

async function bothSides(
  sync: AggregateSync,
  id: string,
  onIncomplete: Warn,
): Promise<Found | undefined> {
  try {
    const { winner, row, replayed, stream } = await sync.reconciler.compare(id);
    if (winner === 'operator')
      throw new UnreadableStream(`${sync.streams.nameOf(id)} has diverged from its rows.`);
    if (stream.head && !replayed) throw sync.streams.cut(id);
    const memento = winner === 'stream' ? replayed?.memento : row;
    return memento && { memento, events: stream.events() };
  } catch (error) {
    if (!(error instanceof UnreadableStream)) throw error;
    onIncomplete(error.message);
    return rowsAlone(sync, id);
  }
}
