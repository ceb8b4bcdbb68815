import { setTimeout as sleep } from 'node:timers/promises';
import { NO_STREAM } from '../event-store';
import { RevisionConflict } from './errors';
import type { NewEvent } from './event-encoding';
import type { Retention } from './retention';
import type { Streams } from './streams';

const WAITS_MS = [0, 2, 5, 10, 25, 50, 100, 250, 500];

/** Conditional appends as the port promises them, by the streams' physical names. */
export class Appends {
  private readonly underWay = new Map<string, Promise<number>>();

  constructor(
    private readonly streams: Streams,
    private readonly retention: Retention,
  ) {}

  /** A repeat of an append that is under way shares its answer, as the server would give it none. */
  append(stream: string, expected: number, events: readonly NewEvent[]): Promise<number> {
    const key = [stream, expected, ...events.map(({ id }) => id)].join(' ');
    let answer = this.underWay.get(key);
    if (!answer) {
      answer = this.send(stream, expected, events).finally(() => this.underWay.delete(key));
      this.underWay.set(key, answer);
    }
    return answer;
  }

  private async send(
    stream: string,
    expected: number,
    events: readonly NewEvent[],
  ): Promise<number> {
    try {
      const revision = await this.streams.append(stream, expected, events);
      // A deleted stream has started again, which the server shows a moment after it answers.
      if (revision !== expected + events.length) await this.awaitReadable(stream, revision);
      return revision;
    } catch (error) {
      if (!(error instanceof RevisionConflict)) throw error;
      const { actualRevision } = error;
      // The server lets a deleted stream start again, but not one whose events are all hidden.
      if (expected === NO_STREAM && (await this.retention.reopen(stream, actualRevision))) {
        return this.send(stream, actualRevision, events);
      }
      // The server reports a conflict before the winner can be read, and the loser reads it next.
      if (actualRevision > expected) await this.awaitReadable(stream, actualRevision);
      throw error;
    }
  }

  private async awaitReadable(stream: string, revision: number): Promise<void> {
    for (const wait of WAITS_MS) {
      if (wait > 0) await sleep(wait);
      const page = await this.streams.readLast(stream).catch(() => undefined);
      if (!page || (page.items[0]?.revision ?? NO_STREAM) >= revision) return;
    }
  }
}
