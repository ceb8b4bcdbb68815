import { Inject, Injectable } from '@nestjs/common';
import { ERASED_FINGERPRINT, type Memento, OperatorError, UnreadableStream } from '../../kernel';
import { Database } from '../database/database';
import type { StoredEvent } from '../event-store/event-store';
import { EventStores } from '../event-store/event-stores';
import { otherStore } from '../event-store/locations';
import { PROGRESS } from '../../infrastructure/logging/logging.module';
import type { Progress } from '../../infrastructure/logging/progress';
import { Aggregates } from '../mapping/aggregate-registration';
import { erasedAtOf } from '../mapping/aggregate-type';
import { ActiveSetup } from '../switching/active-setup';
import { UNFINISHED_IMPORT } from '../switching/decide-start';
import { readSetup } from '../switching/setup';
import type { AggregateSync } from '../sync/aggregate-sync';
import { SqlReceipts } from '../sync/receipts';
import { feedPages, rowPages } from '../sync/walks';
import { Checks, HEADER } from './export-format';

type Warn = (message: string) => void;

interface Found {
  readonly memento: Memento<object>;
  readonly events: readonly StoredEvent[];
}

const AT_ONCE = 100;

/** Reads only, so it can run beside traffic. */
@Injectable()
export class Exporter {
  readonly #receipts: SqlReceipts;

  constructor(
    @Inject(PROGRESS) private readonly progress: Progress,
    private readonly database: Database,
    private readonly eventStores: EventStores,
    private readonly aggregates: Aggregates,
    private readonly active: ActiveSetup,
  ) {
    this.#receipts = new SqlReceipts(database);
  }

  /** `onIncomplete` hears of each aggregate whose history had to be left out. */
  async *lines(onIncomplete: Warn): AsyncGenerator<string> {
    const hasStreams = await this.#open();
    const checks = new Checks();
    let count = 0;
    yield checks.seal(HEADER);
    for (const { type, rows } of this.aggregates.all) {
      const sync = this.active.syncOf(type);
      const task = this.progress(`Exporting ${type.category}s`, await rows.count());
      for await (const ids of idsOf(sync, hasStreams)) {
        for (let start = 0; start < ids.length; start += AT_ONCE) {
          const part = ids.slice(start, start + AT_ONCE).map(async (id) => {
            const found = hasStreams
              ? await bothSides(sync, id, onIncomplete)
              : await rowsAlone(sync, id);
            return found ? [await this.#entry(sync, found)] : [];
          });
          for (const entry of (await Promise.all(part)).flat()) {
            count++;
            yield checks.seal(entry);
          }
        }
        task.advance(ids.length);
      }
      task.finish();
    }
    yield checks.seal({ count });
  }

  /** Tells whether there is history to read. Under `state` too, there may be some from before. */
  async #open(): Promise<boolean> {
    const { record } = await readSetup(this.database);
    if (record.importing) throw new OperatorError(UNFINISHED_IMPORT);
    this.active.record = record;
    if (!record.eventStore) return false;
    const { eventStore } = this.active;
    if (
      this.eventStores.acceptsLoss &&
      (await eventStore.store.identity().catch(() => undefined)) !== eventStore.id
    )
      return false;
    if ((await this.eventStores.identityOf(eventStore)) === eventStore.id) return true;
    throw new OperatorError(
      `${otherStore(record.eventStore.location)} If it is gone or was emptied, set ` +
        'PREVIOUS_EVENT_STORE_URL to "lost" to export the rows alone.',
    );
  }

  async #entry({ type, streams }: AggregateSync, { memento, events }: Found): Promise<object> {
    const { id, version, updatedAt, state } = memento;
    // The stores may still hold what an unfinished erasure has yet to clear.
    const erasedAt = erasedAtOf(state);
    // A key is stored ahead of its change under `events`, and traffic may have added later ones.
    const withEvents = new Set(events.map(({ metadata }) => metadata.receipt?.key));
    const unrecordedUntil =
      events.at(-1)?.version === version
        ? (events.findLast((event) => streams.codec.isImport(event))?.occurredAt ?? '')
        : updatedAt;
    const keys = (await this.#receipts.of(id))
      .filter(({ key, at }) => withEvents.has(key) || at <= unrecordedUntil)
      .map((kept) =>
        erasedAt && kept.at !== erasedAt ? { ...kept, fingerprint: ERASED_FINGERPRINT } : kept,
      )
      .sort((a, b) => (a.at + a.key < b.at + b.key ? -1 : 1));
    return {
      ...{ kind: type.category, id, version, updatedAt },
      schemaVersion: streams.codec.encodeImport(memento).schemaVersion,
      state,
      events: streams
        .blank(id, events, erasedAt)
        .map(({ id, type, schemaVersion, version, occurredAt, data, metadata }) => ({
          id,
          type,
          schemaVersion,
          version,
          occurredAt,
          data,
          metadata,
        })),
      keys,
    };
  }
}

/** Those with rows, in the order of their ids, and then any that have only a stream. */
async function* idsOf(
  { rows, streams }: AggregateSync,
  hasStreams: boolean,
): AsyncGenerator<readonly string[]> {
  for await (const { ids } of rowPages(rows)) yield ids;
  if (!hasStreams) return;
  const given = new Set<string>();
  for await (const { ids } of feedPages(streams)) {
    const versions = await Promise.all(ids.map((id) => rows.versionOf(id)));
    yield ids.filter(
      (id, index) => versions[index] === undefined && !given.has(id) && given.add(id),
    );
  }
}

async function rowsAlone({ rows }: AggregateSync, id: string): Promise<Found | undefined> {
  const memento = await rows.load(id);
  return memento && { memento, events: [] };
}

async function bothSides(
  sync: AggregateSync,
  id: string,
  onIncomplete: Warn,
): Promise<Found | undefined> {
  try {
    const { winner, row, replayed, recorded, onTheirWay } = await sync.reconciler.compare(id);
    if (winner === 'operator')
      throw new UnreadableStream(`${sync.streams.nameOf(id)} has diverged from its rows.`);
    if (recorded.length > 0 && !replayed) throw sync.streams.cut(id);
    const memento = winner === 'stream' ? replayed?.memento : row;
    const events = [...recorded, ...onTheirWay];
    return (
      memento && { memento, events: events.filter(({ version }) => version <= memento.version) }
    );
  } catch (error) {
    if (!(error instanceof UnreadableStream)) throw error;
    onIncomplete(error.message);
    return rowsAlone(sync, id);
  }
}
