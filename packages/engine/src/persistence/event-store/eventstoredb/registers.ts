import { randomUUID } from 'node:crypto';
import type { RecordedEvent as ServerEvent } from '@eventstore/db-client';
import { StoreUnavailable, UnreadableStream } from '../../../kernel/errors';
import { unlessConflict } from '../../database/conflicts';
import { NO_STREAM, type Register } from '../event-store';
import type { Appends } from './appends';
import type { Page } from './bounded-read';
import { isObject, newEvent } from './event-encoding';
import type { Retention } from './retention';
import type { Streams } from './streams';

/** The store's identity and its tenancy: one value each, in a stream of its own. */
export class Registers {
  private readonly identityStream: string;
  private readonly tenancyStream: string;

  constructor(
    private readonly streams: Streams,
    private readonly appends: Appends,
    private readonly retention: Retention,
    prefix: string,
  ) {
    this.identityStream = `${prefix}ordertrail_identity`;
    this.tenancyStream = `${prefix}ordertrail_tenancy`;
  }

  async identity(): Promise<string | undefined> {
    const stream = this.identityStream;
    const event = await this.evenIfCut(stream, () =>
      this.streams.readPage(stream, { maxCount: 1 }),
    );
    if (!event) return undefined;
    const data: unknown = event.data;
    if (isObject(data) && typeof data.id === 'string') return data.id;
    throw new UnreadableStream(
      `The event at revision ${event.revision} of ${stream} holds no identity.`,
    );
  }

  async claimIdentity(): Promise<string> {
    const existing = await this.identity();
    if (existing !== undefined) return existing;
    const id = randomUUID();
    const claim = [newEvent('IdentityClaimed', { id })];
    if (await unlessConflict(this.appends.append(this.identityStream, NO_STREAM, claim))) return id;
    const winner = await this.identity();
    if (winner !== undefined) return winner;
    throw new StoreUnavailable('EventStoreDB has not yet committed its identity.');
  }

  async readTenancy(): Promise<Register | undefined> {
    const stream = this.tenancyStream;
    const event = await this.evenIfCut(stream, () => this.streams.readLast(stream));
    return (
      event && { revision: Number(event.revision), value: isObject(event.data) ? event.data : {} }
    );
  }

  async writeTenancy(read: Register | undefined, value: object): Promise<void> {
    const stream = this.tenancyStream;
    const events = [newEvent('TenancyChanged', value)];
    const revision = await this.appends.append(stream, read?.revision ?? NO_STREAM, events);
    await this.retention.keepShort(stream, revision);
  }

  /** A deleted stream's last event is only hidden, even after a scavenge, so it is brought back. */
  private async evenIfCut(
    stream: string,
    read: () => Promise<Page>,
  ): Promise<ServerEvent | undefined> {
    let [event] = (await read()).items;
    // Another instance may be half way through the same, and so hide it once more.
    for (let tries = 0; !event && tries < 3 && (await this.retention.uncover(stream)); tries++) {
      [event] = (await read()).items;
    }
    return event;
  }
}
