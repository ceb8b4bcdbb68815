import type {
  AppendExpectedRevision,
  EventData,
  ReadStreamOptions,
  RecordedEvent as ServerEvent,
} from '@eventstore/db-client';
import { collectPage, type Page } from './bounded-read';
import type { Connection } from './connection';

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

  readPage(stream: string, range: ReadStreamOptions): Promise<Page<ServerEvent>> {
    return this.connection.call(stream, (client, bounds) =>
      collectPage(
        client.readStream(stream, { ...range, ...bounds }),
        bounds.deadline,
        (event) => event,
      ),
    );
  }

  readLast(stream: string): Promise<Page<ServerEvent>> {
    return this.readPage(stream, { direction: 'backwards', fromRevision: 'end', maxCount: 1 });
  }

  async setMaxCount(stream: string, maxCount: number): Promise<void> {
    await this.connection.call(`$$${stream}`, (client, bounds) =>
      client.setStreamMetadata(stream, { maxCount }, bounds),
    );
  }
}
