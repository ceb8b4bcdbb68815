import type { Blank, RecordedEvent } from '../event-store';
import type { Appends } from './appends';
import { type Copy, encodeEvent, type NewEvent } from './event-encoding';
import type { Retention } from './retention';

// An event cannot be changed. So a stream is rewritten by appending a copy of each of its events, and
// truncating it before the first. That takes several writes, and readers see none of them but the
// append of the last copy.

/** The server takes 1 MiB in one append. */
const PART_BYTES = 900_000;

/** An event as the server holds it. */
export interface Held {
  readonly event: RecordedEvent;
  readonly copy: Copy | undefined;
}

/** Whether the stream that ends with this event is in the middle of a rewrite. */
export function isHalfWay({ event, copy }: Held): boolean {
  return copy !== undefined && event.revision < copy.after + copy.count;
}

/** Of events up to a stream's end, those that count: the originals, or all of their copies. */
export function standing(held: readonly Held[]): RecordedEvent[] {
  const last = held.at(-1);
  const end = last && isHalfWay(last) ? last.copy!.after : Infinity;
  const whole = held.filter(({ event }) => event.revision <= end);
  const after = whole.findLast(({ copy }) => copy)?.copy?.after ?? -1;
  return whole.map(({ event }) => event).filter(({ revision }) => revision > after);
}

export class Rewrites {
  constructor(
    private readonly appends: Appends,
    private readonly retention: Retention,
  ) {}

  /**
   * Goes on with a rewrite that was cut short. Nothing else can be appended meanwhile, as readers are
   * given a revision that the stream has passed. Fails with `WriteConflict` unless it is as `held`.
   */
  async rewrite(stream: string, held: readonly Held[], blank: Blank): Promise<void> {
    const events = standing(held);
    const [first] = events;
    if (!first) return;
    const copy = { after: events.at(-1)!.revision, count: events.length };
    const blanked = events.map(blank);
    let revision = held.at(-1)!.event.revision;

    if (revision > copy.after || blanked.some((event, index) => event !== events[index])) {
      const lacking = blanked.slice(revision - copy.after).map((event) => encodeEvent(event, copy));
      for (const part of inAppends(lacking))
        revision = await this.appends.append(stream, revision, part);
      await this.retention.truncate(stream, copy.after + 1);
    } else if (held[0]!.event !== first) {
      await this.retention.truncate(stream, first.revision);
    }
  }
}

function inAppends(events: readonly NewEvent[]): NewEvent[][] {
  const parts: NewEvent[][] = [];
  let bytes = Infinity;
  for (const event of events) {
    const size = event.data.length + event.metadata.length + event.type.length;
    if (bytes + size > PART_BYTES) {
      parts.push([]);
      bytes = 0;
    }
    parts.at(-1)!.push(event);
    bytes += size;
  }
  return parts;
}
