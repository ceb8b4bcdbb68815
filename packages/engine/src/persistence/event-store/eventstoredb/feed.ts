import type { AllStreamRecordedEvent, Direction, ReadPosition } from '@eventstore/db-client';
import type { FeedPage } from '../event-store';
import { readPage } from './bounded-read';
import type { Connection } from './connection';
import { UnexplainedFailure } from './errors';
import { summaryOf } from './event-encoding';
import {
  compare,
  formatPosition,
  type LogPosition,
  parsePosition,
  positionOf,
} from './log-position';
import { scanLog } from './log-scan';
import { nearestInLog } from './read-requests';
import { originalOf } from './successors';

export const FEED_PAGE_EVENTS = 500;
/** So much of the log is searched in a moment, whatever it holds. */
export const NEAR_BYTES = 1024 * 1024;

/**
 * Pages through `$all`, which the server filters. A page that gets to the end takes the position of
 * the log's last event, whoever wrote it, so that no poll searches the same events again.
 */
export class Feed {
  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
  ) {}

  async page(category: string, position: string | undefined): Promise<FeedPage> {
    const end = await this.nearest('backwards', 'end');
    if (!end) return { entries: [], position: undefined, atEnd: true };
    const stored = parsePosition(position ?? '');
    if (stored?.id === end.id && compare(stored, end) === 0) {
      return { entries: [], position, atEnd: true };
    }
    const after = stored && (await this.isInThisLog(stored)) ? stored : undefined;

    const request = {
      streamPrefix: `${this.prefix}${category}-`,
      after,
      limit: FEED_PAGE_EVENTS,
      isFar: end.commit - (after?.commit ?? 0n) > NEAR_BYTES,
    };
    const { items, reachedEnd, checkpoint } = await this.connection.call('$all', (client, bounds) =>
      scanLog(client, bounds, request, (event) => ({
        position: positionOf(event),
        entry: {
          stream: originalOf(event.streamId.slice(this.prefix.length)),
          revision: Number(event.revision),
          ...summaryOf(event),
        },
      })),
    );

    const passed = reachedEnd ? end : checkpoint && (await this.nearest('backwards', checkpoint));
    const known = [after, items.at(-1)?.position, passed].flatMap((one) => one ?? []);
    const reached = known.sort(compare).at(-1);
    return {
      entries: items.map(({ entry }) => entry),
      position: reached && formatPosition(reached),
      atEnd: reachedEnd,
    };
  }

  /**
   * A log that was restored from an older backup uses its offsets again, so going on could skip
   * events. A scavenge only leaves a gap, before which nothing is newer than the event that is gone.
   */
  private async isInThisLog(position: LogPosition): Promise<boolean> {
    try {
      const next = await this.nearest('forwards', position);
      if (!next || compare(next, position) === 0) return next?.id === position.id;
      const previous = await this.nearest('backwards', position);
      return (previous?.writtenAt ?? 0) <= (position.writtenAt ?? Infinity);
    } catch (error) {
      if (error instanceof UnexplainedFailure && /InvalidPosition/.test(error.message))
        return false;
      throw error;
    }
  }

  private async nearest(
    direction: Direction,
    fromPosition: ReadPosition,
  ): Promise<LogPosition | undefined> {
    const { items } = await this.connection.call('$all', (client, bounds) =>
      readPage(client, bounds, nearestInLog(direction, fromPosition)),
    );
    return items[0] && positionOf(items[0] as AllStreamRecordedEvent);
  }
}
