import { type History, HISTORY_PAGE_BYTES, type HistoryPage, NEW_VERSION } from '../../kernel';
import { type Aggregate, erasedAtOf, type EventOf } from '../mapping/aggregate-type';
import type { AggregateSync } from '../sync/aggregate-sync';
import type { RecordedEvent } from '../event-store/event-store';
import { wasReadStale, whyBehind } from '../sync/store-behind';

export class StreamHistory<A extends Aggregate> implements History<EventOf<A>> {
  constructor(private readonly sync: AggregateSync<A>) {}

  async read(
    { id, version, state }: Pick<A, 'id' | 'version'> & { readonly state?: object },
    offset: number,
    limit: number,
  ): Promise<HistoryPage<EventOf<A>>> {
    const { streams, relay } = this.sync;
    // So that callers read their own writes, where the streams trail the rows.
    await relay.deliver(id);
    const head = await streams.head(id);
    if (!head || head.version < version) {
      if (await wasReadStale(streams, id, version))
        return this.read({ id, version, state }, offset, limit);
      throw await whyBehind(streams, id, version, head?.version);
    }
    const erasedAt = erasedAtOf(state);
    const events = erasedAt
      ? streams.blank(id, (await this.#whole(id)).slice(offset, offset + limit + 1), erasedAt)
      : await streams.read(id, (await this.#firstRevision(id, head)) + offset, limit + 1);
    let bytes = 0;
    const page = events.slice(0, limit).filter((event) => {
      const fits = bytes < HISTORY_PAGE_BYTES;
      bytes += Buffer.byteLength(JSON.stringify(event));
      return fits;
    });
    const decoded = page.map((event) => ({
      ...streams.codec.decode(id, event),
      caller: event.metadata.caller,
      requestId: event.metadata.requestId,
    }));
    return { events: decoded, hasMore: events.length > page.length };
  }

  /** In one read, as an erasure that is under way can move the events to other revisions. */
  async #whole(id: string): Promise<readonly RecordedEvent[]> {
    const { streams } = this.sync;
    const events = await streams.read(id);
    const first = events.findIndex((event) => streams.codec.follows(NEW_VERSION, event));
    if (first < 0) throw streams.cut(id);
    return events.slice(first);
  }

  /** What is left of a cut stream before its import would replay to a state that never was. */
  async #firstRevision(id: string, head: RecordedEvent): Promise<number> {
    const { streams } = this.sync;
    for (let from = 0, limit = 1; from <= head.revision; limit = 200) {
      const events = await streams.read(id, from, limit);
      const first = events.find((event) => streams.codec.follows(NEW_VERSION, event));
      if (first) return first.revision;
      from = (events.at(-1) ?? head).revision + 1;
    }
    throw streams.cut(id);
  }
}
