import type { History, PastEvent } from '../../application/ports/history';
import type { Aggregate, EventOf } from '../mapping/aggregate-type';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import { storeBehind } from '../sync/store-behind';

export class StreamHistory<A extends Aggregate> implements History<EventOf<A>> {
  /** Where streams trail the rows, `bringUpToDate` lets callers read their own writes. */
  constructor(
    private readonly streams: AggregateStreams<A>,
    private readonly bringUpToDate?: (id: string) => Promise<unknown>,
  ) {}

  async read(
    { id, version }: Pick<A, 'id' | 'version'>,
    offset: number,
    limit: number,
  ): Promise<PastEvent<EventOf<A>>[]> {
    await this.bringUpToDate?.(id);
    const head = await this.streams.head(id);
    if (!head || head.version < version) {
      throw storeBehind(this.streams.nameOf(id), version, head?.version);
    }
    return (await this.streams.read(id, offset, limit)).map((event) => ({
      ...this.streams.codec.decode(id, event),
      caller: event.metadata.caller,
      requestId: event.metadata.requestId,
    }));
  }
}
