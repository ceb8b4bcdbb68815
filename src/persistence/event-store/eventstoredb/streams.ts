import type { Expected } from './append-channel';
import { type Page, readPage } from './bounded-read';
import type { Connection } from './connection';
import { confirmLeader } from './discovery';
import type { NewEvent } from './event-encoding';
import { inStream, type Range } from './read-requests';

const FIRST_LOOK_MS = 50;
const LONGEST_WAIT_MS = 400;

/** Single, bounded calls on streams, by their physical names. */
export class Streams {
  /** Under load every answer takes longer, and a look for each would only add to the load. */
  private usualAnswerMs = 0;

  constructor(private readonly connection: Connection) {}

  /**
   * Resolves to the revision of the last event appended. The server drops an append that repeats
   * one still being committed, so when the answer is late this looks for the events in the stream.
   */
  append(stream: string, expected: Expected, events: readonly NewEvent[]): Promise<number> {
    return this.connection.call(stream, async (client, bounds) => {
      const answer = client.append(stream, expected, events);
      if (expected === 'any') return answer;
      const range = { fromRevision: BigInt(expected + 1), maxCount: events.length };

      const sentAt = performance.now();
      const measure = (): number => (this.usualAnswerMs = performance.now() - sentAt);
      answer.then(measure, () => undefined);

      for (let wait = FIRST_LOOK_MS + 3 * this.usualAnswerMs; ; wait *= 2) {
        if (await settlesWithin(Math.min(wait, LONGEST_WAIT_MS), answer)) return answer;
        const look = readPage(client, bounds, inStream(stream, range)).then(
          ({ items }) => items.find(({ id }) => id === events.at(-1)?.id)?.revision,
          () => undefined,
        );
        const revision = await Promise.race([answer, look]);
        if (revision !== undefined) return Number(revision);
      }
    });
  }

  async tombstone(stream: string): Promise<void> {
    await this.connection.call(stream, (client, bounds) => client.tombstoneStream(stream, bounds));
  }

  readPage(stream: string, range: Range): Promise<Page> {
    return this.connection.call(stream, (client, bounds) =>
      readPage(client, bounds, inStream(stream, range)),
    );
  }

  /** Newest first. */
  readLast(stream: string, maxCount = 1): Promise<Page> {
    return this.readPage(stream, fromTheEnd(maxCount));
  }

  /** From a node that the rest of its cluster takes for the leader. */
  readLastConfirmed(stream: string): Promise<Page> {
    return this.connection.call(stream, async (client, bounds) => {
      await confirmLeader(client, bounds.deadline);
      return readPage(client, bounds, inStream(stream, fromTheEnd(1)));
    });
  }
}

function fromTheEnd(maxCount: number): Range {
  return { direction: 'backwards', fromRevision: 'end', maxCount };
}

function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settled, settled);
  });
}
