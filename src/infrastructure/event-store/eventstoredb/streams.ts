import type {
  AppendExpectedRevision,
  EventData,
  ReadStreamOptions,
  RecordedEvent as ServerEvent,
} from '@eventstore/db-client';
import { collectPage, type Page } from './bounded-read';
import type { Connection } from './connection';
import { TombstonedStream, UnexplainedFailure } from './errors';

const UNREACHABLE_REVISION = 2n ** 52n;

/** Single, bounded calls on streams, by their physical names. */
export class Streams {
  constructor(private readonly connection: Connection) {}

  /** Resolves to the revision of the last event appended. */
  async append(
    stream: string,
    expectedRevision: AppendExpectedRevision,
    events: EventData[],
  ): Promise<number> {
    const { nextExpectedRevision } = await this.connection.call(stream, (client, bounds) =>
      client.appendToStream(stream, events, { ...bounds, expectedRevision }),
    );
    return Number(nextExpectedRevision);
  }

  async readPage(stream: string, range: ReadStreamOptions): Promise<Page<ServerEvent>> {
    try {
      return await this.connection.call(stream, (client, bounds) =>
        collectPage(
          client.readStream(stream, { ...range, ...bounds }),
          bounds.deadline,
          (event) => event,
        ),
      );
    } catch (error) {
      if (error instanceof UnexplainedFailure && (await this.isTombstoned(stream))) {
        throw new TombstonedStream(stream);
      }
      throw error;
    }
  }

  readLast(stream: string): Promise<Page<ServerEvent>> {
    return this.readPage(stream, { direction: 'backwards', fromRevision: 'end', maxCount: 1 });
  }

  async setMaxCount(stream: string, maxCount: number): Promise<void> {
    await this.connection.call(`$$${stream}`, (client, bounds) =>
      client.setStreamMetadata(stream, { maxCount }, bounds),
    );
  }

  /** kurrentdb-adapter names a tombstone only to a writer. This append can store nothing. */
  private isTombstoned(stream: string): Promise<boolean> {
    return this.append(stream, UNREACHABLE_REVISION, []).then(
      () => false,
      (error: unknown) => error instanceof TombstonedStream,
    );
  }
}
