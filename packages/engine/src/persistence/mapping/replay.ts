import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import type { Pieces, StoredEvent } from '../event-store/event-store';
import type { AggregateType } from './aggregate-type';
import type { EventCodec } from './event-codec';

/** What a replay needs of `AggregateStreams`. */
interface Streams<A extends Aggregate> {
  readonly type: AggregateType<A>;
  readonly codec: EventCodec<A>;
  nameOf(id: string): string;
  cut(id: string): UnreadableStream;
}

/** Replays a stream piece by piece. It begins anew at an import, which makes good any damage before. */
export class Replay<A extends Aggregate> {
  #aggregate: A | undefined;
  #fault: UnreadableStream | undefined;

  constructor(
    private readonly streams: Streams<A>,
    private readonly id: string,
    origin?: MementoOf<A>,
  ) {
    this.#aggregate = origin && streams.type.fromMemento(origin);
  }

  add(events: readonly StoredEvent[]): this {
    const { type, codec } = this.streams;
    const beginning = events.findLastIndex((event) => codec.follows(NEW_VERSION, event));
    if (beginning >= 0) this.#aggregate = this.#fault = undefined;
    else if (!this.#aggregate || this.#fault || events.length === 0) return this;

    const origin = this.#aggregate?.memento;
    let version = origin?.version ?? NEW_VERSION;
    try {
      const decoded = (beginning > 0 ? events.slice(beginning) : events).map((event) => {
        if (!codec.follows(version, event)) {
          const jump = `from version ${version} to ${event.version}`;
          throw new UnreadableStream(`${this.streams.nameOf(this.id)} jumps ${jump}.`);
        }
        version = event.version;
        return codec.decode(this.id, event);
      });
      this.#aggregate = origin
        ? type.fromMemento(origin, decoded)
        : type.fromEvents(this.id, decoded);
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      this.#fault = error;
    }
    return this;
  }

  async addAll(
    pieces: Pieces<StoredEvent>,
    isWanted?: (version: number) => boolean,
  ): Promise<this> {
    for await (const events of pieces)
      this.add(events.filter(({ version }) => isWanted?.(version) ?? true));
    return this;
  }

  /** Absent if the events have no beginning. Fails with `UnreadableStream` if they are damaged. */
  resultIfBegun(): A | undefined {
    if (this.#fault) throw this.#fault;
    return this.#aggregate;
  }

  result(): A {
    const aggregate = this.resultIfBegun();
    if (!aggregate) throw this.streams.cut(this.id);
    return aggregate;
  }
}
