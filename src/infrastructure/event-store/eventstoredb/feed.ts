import type { AllStreamRecordedEvent, ReadPosition } from '@eventstore/db-client';
import type { FeedEntry, FeedPage } from '../event-store';
import { collectPage, type Page } from './bounded-read';
import type { Connection } from './connection';
import { UnexplainedFailure } from './errors';
import { summaryOf } from './event-encoding';

export const FEED_PAGE_EVENTS = 500;

/** `commit/prepare/event id`. */
const POSITION_FORMAT = /^(\d{1,18})\/(\d{1,18})\/[\da-f-]{36}$/i;

interface Seen {
  readonly position: string;
  readonly entry: FeedEntry | undefined;
}

/**
 * Pages through `$all` and filters here. A read that the server filters reports no position for
 * what it skips, so every poll would scan the same foreign events again, without a bound.
 */
export class Feed {
  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
  ) {}

  async page(category: string, after: string | undefined): Promise<FeedPage> {
    const resumed = after === undefined ? undefined : await this.readAfter(category, after);
    const { items, cutShort } = resumed ?? (await this.read(category, 'start', FEED_PAGE_EVENTS));
    return {
      entries: items.flatMap(({ entry }) => entry ?? []),
      position: items.at(-1)?.position ?? (resumed && after),
      atEnd: !cutShort && items.length < FEED_PAGE_EVENTS,
    };
  }

  /**
   * `undefined` if the event at that position is gone, as after a restore or a scavenge. The feed
   * then starts over: a restored log uses its offsets again, so going on could skip events.
   */
  private async readAfter(category: string, after: string): Promise<Page<Seen> | undefined> {
    const [, commit, prepare] = POSITION_FORMAT.exec(after) ?? [];
    if (commit === undefined || prepare === undefined) return undefined;
    const from = { commit: BigInt(commit), prepare: BigInt(prepare) };
    try {
      const page = await this.read(category, from, FEED_PAGE_EVENTS + 1);
      return page.items.shift()?.position === after ? page : undefined;
    } catch (error) {
      if (error instanceof UnexplainedFailure && /InvalidPosition/.test(error.message)) {
        return undefined;
      }
      throw error;
    }
  }

  private read(
    category: string,
    fromPosition: ReadPosition,
    maxCount: number,
  ): Promise<Page<Seen>> {
    return this.connection.call('$all', (client, bounds) =>
      collectPage(client.readAll({ fromPosition, maxCount, ...bounds }), bounds.deadline, (event) =>
        this.summarise(category, event),
      ),
    );
  }

  /** Drops the payload, so that a page takes little memory whatever the events hold. */
  private summarise(category: string, event: AllStreamRecordedEvent): Seen {
    const { streamId, revision, position, id } = event;
    const wanted = streamId.startsWith(`${this.prefix}${category}-`);
    return {
      position: `${position.commit}/${position.prepare}/${id}`,
      entry: wanted
        ? {
            stream: streamId.slice(this.prefix.length),
            revision: Number(revision),
            ...summaryOf(event),
          }
        : undefined,
    };
  }
}
