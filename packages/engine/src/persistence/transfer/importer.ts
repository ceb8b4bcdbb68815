import { type Memento, NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate } from '../../kernel/aggregate-store';
import { OperatorError, UnreadableStream } from '../../kernel/errors';
import type { Task } from '../config/log';
import { option } from '../config/vocabulary';
import { RowRefused } from '../database/errors';
import { NO_STREAM, type StoredEvent } from '../event-store/event-store';
import { isRunning } from '../instances/liveness';
import { entitiesOf } from '../mapping/aggregate-type';
import { isSameData } from '../mapping/plain-data';
import { Replay } from '../mapping/replay';
import type { Stores } from '../stores';
import { ActiveSetup } from '../switching/active-setup';
import { hasRows, hasStreams } from '../switching/start-facts';
import { readSetup, type SetupRecord } from '../switching/setup';
import type { AggregateSync } from '../sync/aggregate-sync';
import { insertKey } from '../sync/idempotency-keys';
import { UnrecordedChanges } from '../sync/unrecorded-changes';
import { DeferredIndexes } from './deferred-indexes';
import { badLine, type ExportedAggregate } from './export-format';
import { type ExportLine, readExport } from './read-export';

/** Small batches are stored before V8 has moved their objects to the old generation. */
const BATCH_LINES = 64;
const BATCH_BYTES = 1024 * 1024;
const BATCHES_UNDER_WAY = 4;

/** A line that has been read and found sound. */
interface Entry {
  readonly sync: AggregateSync;
  readonly id: string;
  readonly events: readonly StoredEvent[];
  /** How many of the aggregate's events the lines before it hold. */
  readonly offset: number;
  readonly bytes: number;
  /** On the aggregate's own line, which is its last. */
  readonly whole?: {
    readonly memento: Memento<object>;
    readonly keys: ExportedAggregate['keys'];
    readonly isRecorded: boolean;
  };
}

/** Loads an export into empty stores. Until it has finished, neither of them can be served. */
export class Importer {
  readonly #unrecorded: UnrecordedChanges;
  #refused = { count: 0, reason: '' };

  constructor(
    private readonly stores: Stores,
    private readonly active: ActiveSetup,
  ) {
    this.#unrecorded = new UnrecordedChanges(stores.database);
  }

  async load(path: string): Promise<{ imported: number; mode: string }> {
    // A file that is refused has then left nothing behind.
    const { file, count, hasEvents } = await this.#check(path);
    const { record } = await readSetup(this.stores.database);
    const mode =
      this.stores.settings.mode === 'auto' ? (record.mode ?? 'dual') : this.stores.settings.mode;
    await this.#begin(file, mode !== 'state' || hasEvents);

    const entities = this.stores.aggregates.all.flatMap(({ type }) => entitiesOf(type));
    const indexes = new DeferredIndexes(this.stores.database, entities);
    await indexes.drop();
    const task = this.stores.log.progress('Importing', count);
    // A row can refer to one that comes later in the file, and is stored in a further pass.
    for (let left = Infinity; left > 0; left = this.#refused.count) {
      this.#refused = { count: 0, reason: '' };
      const read = await this.#storeAll(
        path,
        mode !== 'state',
        left === Infinity ? task : undefined,
      );
      if (read !== file)
        throw new OperatorError(`${path} has changed while it was being imported.`);
      if (this.#refused.count === left) throw new OperatorError(this.#refused.reason);
    }
    task.finish();
    await indexes.create();

    const { eventStore, knownStores } = this.active.record;
    if (eventStore) await this.#finishStreams();
    await this.active.write(await readSetup(this.stores.database), {
      mode,
      eventStore,
      knownStores,
    });
    return { imported: count, mode };
  }

  async #check(path: string): Promise<{ file: string; count: number; hasEvents: boolean }> {
    const task = this.stores.log.progress('Checking the file');
    let [count, hasEvents] = [0, false];
    const file = await this.#read(path, ({ events, whole }) => {
      hasEvents ||= events.length > 0;
      if (!whole) return;
      count++;
      task.advance(1);
    }).finally(() => task.finish());
    return { file, count, hasEvents };
  }

  async #begin(file: string, usesEventStore: boolean): Promise<void> {
    const { active } = this;
    const { membership } = active;
    const { database, aggregates } = this.stores;
    const { configured } = this.stores.eventStores;
    const setup = await readSetup(database);
    const others = await membership.liveness.settle(isRunning);
    const running = others.find(isRunning);
    if (running)
      throw new OperatorError(
        `The database is in use (${running.description}). Stop every instance first.`,
      );

    const found = usesEventStore ? await this.stores.eventStores.identityOf(configured) : undefined;
    const resumes = setup.record.importing === file && setup.record.eventStore?.id === found;
    if (!resumes && (await hasRows(aggregates.all)))
      throw notEmpty(this.stores.settings.database.location, aggregates.plural, setup.record);
    if (!resumes && found && (await hasStreams(aggregates.all, configured)))
      throw notEmpty(`The event store ${configured.location}`, aggregates.plural, setup.record);

    const id = usesEventStore ? await configured.store.claimIdentity() : undefined;
    // Meanwhile the rows are the truth, as they are what the file says that each aggregate is.
    const record: SetupRecord = {
      mode: setup.record.mode === 'state' ? 'state' : 'dual',
      importing: file,
      ...(id && { eventStore: { id, location: configured.location }, knownStores: [id] }),
    };
    await active.join(setup, record, [membership.registry.eviction(others)]);
    if (id) await active.tenancyOf(active.eventStore)?.markImporting(true);
  }

  /** The next lines are read while the last are being stored. */
  async #storeAll(path: string, needsWholeStreams: boolean, task?: Task): Promise<string> {
    const underWay: Promise<void>[] = [];
    const waiting: Entry[] = [];
    let bytes = 0;
    const flush = async (leftUnderWay: number): Promise<void> => {
      const batch = waiting.splice(0);
      bytes = 0;
      const stored = all(batch.map((entry) => this.#store(entry, needsWholeStreams))).then(() =>
        task?.advance(batch.filter(({ whole }) => whole).length),
      );
      stored.catch(() => undefined);
      underWay.push(stored);
      while (underWay.length > leftUnderWay) await underWay.shift();
    };
    try {
      const file = await this.#read(path, (entry) => {
        waiting.push(entry);
        bytes += entry.bytes;
        // A history's next line goes on from this one, and large lines have the memory to themselves.
        if (!entry.whole || bytes >= BATCH_BYTES) return flush(0);
        return waiting.length < BATCH_LINES ? undefined : flush(BATCHES_UNDER_WAY);
      });
      await flush(0);
      return file;
    } finally {
      await Promise.allSettled(underWay);
    }
  }

  /** Each step can be repeated, so an import that was cut short is run again from its first line. */
  async #store(entry: Entry, needsWholeStream: boolean): Promise<void> {
    const { sync, id, whole } = entry;
    try {
      await all([this.#storeEvents(entry), this.#storeRows(entry)]);
    } catch (error) {
      if (!(error instanceof RowRefused)) throw error;
      const reason = `The database refuses the rows of ${sync.streams.nameOf(id)} (${error.message}). Add what they refer to, or change the constraint, and import the file again.`;
      this.#refused = { count: this.#refused.count + 1, reason };
      return;
    }
    if (whole && needsWholeStream && !whole.isRecorded) await sync.reconciler.align(id, ['stream']);
  }

  async #storeEvents({ sync: { streams }, id, events, offset }: Entry): Promise<void> {
    if (events.length === 0) return;
    const head = await streams.head(id);
    const first = head && (await streams.find(id, () => true, 0, 1));
    const held = head && first ? head.revision + 1 - first.revision : 0;
    await streams.extend(id, head?.revision ?? NO_STREAM, events.slice(held - offset));
  }

  async #storeRows({ sync: { rows, streams }, id, events, whole }: Entry): Promise<void> {
    if (!whole || (await rows.versionOf(id)) !== undefined) return;
    const { memento, keys } = whole;
    const recordedUpTo = events.at(-1)?.version ?? NEW_VERSION;
    const isAhead = events.length > 0 && recordedUpTo < memento.version;
    await rows.commit({ id, before: undefined, writes: rows.writes(undefined, memento) }, [
      ...keys.flatMap((key) => insertKey(key, id, { id, occurredAt: key.at })),
      ...(isAhead ? [this.#unrecorded.mark(streams.nameOf(id), recordedUpTo)] : []),
    ]);
  }

  #read(path: string, take: (entry: Entry) => Promise<void> | void): Promise<string> {
    let replay: Replay<Aggregate> | undefined;
    let offset = 0;
    const decode = ({ line, bytes, content }: ExportLine): Entry => {
      const { kind, id } = content;
      const type = this.stores.aggregates.all.find(({ type }) => type.category === kind)?.type;
      if (!type) throw badLine(line, 'holds a kind of aggregate that this release does not know');
      const sync = this.active.syncOf(type);
      const events = 'earlierEvents' in content ? content.earlierEvents : content.events;
      const entry = { sync, id, events, offset, bytes };
      const history = (replay ?? new Replay(sync.streams, id)).add(events);
      [replay, offset] =
        'earlierEvents' in content ? [history, offset + events.length] : [undefined, 0];
      if ('earlierEvents' in content) return entry;

      const { version, updatedAt, schemaVersion, state, keys } = content;
      const asImport = sync.streams.codec.asImport(
        { id, version, updatedAt, state },
        schemaVersion,
      );
      try {
        const { memento } = new Replay(sync.streams, id).add([asImport]).result();
        const isRecorded = events.length > 0 && isSameData(history.result().memento, memento);
        return { ...entry, whole: { memento, keys, isRecorded } };
      } catch (error) {
        throw error instanceof UnreadableStream
          ? badLine(line, `cannot be read: ${error.message.replace(/\.$/, '')}`)
          : error;
      }
    };
    return readExport(path, (line) => take(decode(line)));
  }

  async #finishStreams(): Promise<void> {
    const tenancy = this.active.tenancyOf(this.active.eventStore);
    if (!tenancy) return;
    // Spares the first start from reading the whole feed.
    for (const { projector } of this.active.syncs) {
      const ignore = (): void => undefined;
      await projector.catchUp({ onlyWithoutRows: true, onDiverged: ignore, onFault: ignore });
    }
    await tenancy.markImporting(false);
  }
}

/** As `Promise.all`, but a failure leaves nothing running. */
async function all(calls: readonly Promise<void>[]): Promise<void> {
  await Promise.allSettled(calls);
  await Promise.all(calls);
}

function notEmpty(store: string, plural: string, { importing }: SetupRecord): OperatorError {
  const what = importing
    ? `part of an import of another file, or with another ${option('eventStoreUrl')} or ${option('streamPrefix')}`
    : plural;
  return new OperatorError(`${store} already holds ${what}. An import needs empty stores.`);
}
