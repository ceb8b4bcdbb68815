import type { Expected } from './append-channel';
import { type Page, readPage } from './bounded-read';
import type { Action, CallBounds, Connection } from './connection';
import { confirmLeader } from './discovery';
import { type Right, Tombstoned } from './errors';
import { type NewEvent, newEvent } from './event-encoding';
import type { NodeClient } from './node-client';
import { inStream, type Range } from './read-requests';
import { aggregateIdIn, successorOf } from './successors';

const FIRST_LOOK_MS = 50;
const LONGEST_WAIT_MS = 400;
const PAGE_BYTES = 512 * 1024;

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
    return this.call(stream, '$w', async (name, client, bounds) => {
      const answer = client.append(name, expected, events);
      if (expected === 'any') return answer;
      const range = { fromRevision: BigInt(expected + 1), maxCount: events.length };

      const sentAt = performance.now();
      const measure = (): number => (this.usualAnswerMs = performance.now() - sentAt);
      answer.then(measure, () => undefined);

      for (let wait = FIRST_LOOK_MS + 3 * this.usualAnswerMs; ; wait *= 2) {
        if (await settlesWithin(Math.min(wait, LONGEST_WAIT_MS), answer)) return answer;
        const look = readPage(client, bounds, inStream(name, range)).then(
          ({ items }) => items.find(({ id }) => id === events.at(-1)?.id)?.revision,
          () => undefined,
        );
        const revision = await Promise.race([answer, look]);
        if (revision !== undefined) return Number(revision);
      }
    });
  }

  async tombstone(stream: string): Promise<void> {
    await this.call(stream, '$d', (name, client, bounds) => client.tombstoneStream(name, bounds));
  }

  readPage(stream: string, range: Range): Promise<Page> {
    return this.call(stream, '$r', (name, client, bounds) =>
      readPage(client, bounds, inStream(name, range), PAGE_BYTES),
    );
  }

  /** Newest first. */
  readLast(stream: string, maxCount = 1): Promise<Page> {
    return this.readPage(stream, fromTheEnd(maxCount));
  }

  /** From a node that the rest of its cluster takes for the leader. */
  readLastConfirmed(stream: string): Promise<Page> {
    return this.call(stream, '$r', async (name, client, bounds) => {
      await confirmLeader(client, bounds.deadline);
      return readPage(client, bounds, inStream(name, fromTheEnd(1)));
    });
  }

  /** Gives a tombstoned stream an empty successor. False if it needs none. */
  async setAside(stream: string): Promise<boolean> {
    try {
      await this.readLast(stream);
      return false;
    } catch (error) {
      if (!(error instanceof Tombstoned)) throw error;
      await this.append(`$$${successorOf(error.stream)}`, 'any', [newEvent('$metadata', {})]);
      return true;
    }
  }

  /** A call on a stream that has been set aside goes to its successor. */
  private async call<T>(
    stream: string,
    right: Right,
    action: (name: string, client: NodeClient, bounds: CallBounds) => Promise<T>,
  ): Promise<T> {
    try {
      return await this.connection.call(stream, (...rest) => action(stream, ...rest), right);
    } catch (error) {
      if (!(error instanceof Tombstoned) || !(await this.isSetAside(stream))) throw error;
      return this.call(successorOf(stream), right, action);
    }
  }

  /** A successor begins with its metadata. It may have been tombstoned in its turn. */
  private async isSetAside(stream: string): Promise<boolean> {
    if (!aggregateIdIn(stream)) return false;
    const metadata = successorOf(stream).replace(/^(\$\$)?/, () => '$$');
    try {
      const read: Action<Page> = (client, bounds) =>
        readPage(client, bounds, inStream(metadata, fromTheEnd(1)));
      return (await this.connection.call(metadata, read)).items.length > 0;
    } catch (error) {
      if (error instanceof Tombstoned) return true;
      throw error;
    }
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
