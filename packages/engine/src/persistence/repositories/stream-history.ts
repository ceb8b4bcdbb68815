import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate, EventOf, HistoryPage, PastEvent } from '../../kernel/aggregate-store';
import { erasedAtOf } from '../../kernel/personal';
import { type RecordedEvent, sizeOf } from '../event-store/event-store';
import type { AggregateSync } from '../sync/aggregate-sync';
import { wasReadStale, whyBehind } from '../sync/store-behind';

/** A page takes no further event once it holds this many bytes of them, as stored. */
const PAGE_BYTES = 1_000_000;

/** The pages cover at least the aggregate's `version`, or fail. */
export class StreamHistory<A extends Aggregate> {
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
    const first = await this.#first(id);
    const erasedAt = erasedAtOf(state);
    const events: PastEvent<EventOf<A>>[] = [];
    let bytes = 0;
    for await (const piece of streams.pieces(id, first.revision, limit + 1, offset)) {
      for (const stored of piece) {
        if (events.length === limit || bytes >= PAGE_BYTES) return { events, hasMore: true };
        const event = erasedAt ? streams.codec.blank(id, stored, erasedAt) : stored;
        const { caller, requestId } = event.metadata;
        events.push({ ...streams.codec.decode(id, event), caller, requestId });
        bytes += sizeOf(stored);
      }
    }
    return { events, hasMore: false };
  }

  /** What is left of a cut stream before its import would replay to a state that never was. */
  async #first(id: string): Promise<RecordedEvent> {
    const { streams } = this.sync;
    const begins = (event: RecordedEvent): boolean => streams.codec.follows(NEW_VERSION, event);
    const first = (await streams.find(id, begins, 0, 1)) ?? (await streams.find(id, begins));
    if (!first) throw streams.cut(id);
    return first;
  }
}
