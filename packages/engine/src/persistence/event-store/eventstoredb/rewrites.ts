import { WriteConflict } from '../../../kernel/errors';
import { type Blank, inAppends, type RecordedEvent } from '../event-store';
import type { Appends } from './appends';
import { type Copy, encodeEvent } from './event-encoding';
import type { Retention } from './retention';

// An event cannot be changed. So a stream is rewritten by appending a copy of each of its events, and
// truncating it before the first. That takes several writes, and readers see none of them but the
// append of the last copy.

/** An event as the server holds it. */
export interface Held {
  readonly event: RecordedEvent;
  readonly copy: Copy | undefined;
}

/** Whether the stream that ends with this event is in the middle of a rewrite. */
export function isHalfWay({ event, copy }: Held): boolean {
  return copy !== undefined && event.revision < copy.after + copy.count;
}

export class Rewrites {
  constructor(
    private readonly appends: Appends,
    private readonly retention: Retention,
  ) {}

  /**
   * Goes on with a rewrite that was cut short. Nothing else can be appended meanwhile, as readers are
   * given a revision that the stream has passed. Fails with `WriteConflict` if it changes meanwhile.
   */
  async rewrite(
    stream: string,
    pagesFrom: (revision: number) => AsyncIterable<{ readonly held: readonly Held[] }>,
    blank: Blank,
  ): Promise<void> {
    let first: number | undefined;
    let last: Held | undefined;
    // Where the events that count begin, and the last that has something to blank.
    let [start, lastPersonal] = [0, -1];
    for await (const { held } of pagesFrom(0)) {
      for (last of held) {
        const { event, copy } = last;
        if (first === undefined) first = start = event.revision;
        if (copy && !isHalfWay(last)) start = Math.max(start, copy.after + 1);
        if (blank(event) !== event) lastPersonal = event.revision;
      }
    }
    if (!last) return;

    if (isHalfWay(last) || lastPersonal >= start) {
      let { revision } = last.event;
      const after = isHalfWay(last) ? last.copy!.after : revision;
      const copy = { after, count: after + 1 - start };
      for await (const { held } of pagesFrom(start + revision - after)) {
        const originals = held.map(({ event }) => event).filter((e) => e.revision <= after);
        if (originals[0]?.revision !== revision + 1 - copy.count) break;
        for (const part of inAppends(originals.map(blank))) {
          const copies = part.map((event) => encodeEvent(event, copy));
          revision = await this.appends.append(stream, revision, copies);
        }
        if (revision === after + copy.count) break;
      }
      if (revision < after + copy.count) throw new WriteConflict(`${stream} has been truncated.`);
      start = after + 1;
    }
    if (start !== first) await this.retention.truncate(stream, start);
  }
}
