import { randomUUID } from 'node:crypto';
import type { Origin } from '../../application/ports/repository';
import { UnreadableStream } from '../../application/store-errors';
import type { Aggregate, AggregateType, EventOf, MementoOf, Upcaster } from './aggregate-type';
import type { StoredEvent } from '../event-store/event-store';

/** Between an aggregate's events and their stored form. */
export class EventCodec<A extends Aggregate> {
  readonly #upcasters: ReadonlyMap<string, readonly Upcaster[]>;

  constructor(private readonly type: AggregateType<A>) {
    this.#upcasters = new Map(Object.entries<readonly Upcaster[]>(type.events));
  }

  encode(events: readonly EventOf<A>[], { caller, requestId, receipt }: Origin): StoredEvent[] {
    return events.map(({ id, type, version, occurredAt, data }, index) => ({
      id,
      type,
      schemaVersion: this.#schemaVersion(type),
      version,
      occurredAt,
      data,
      metadata: receipt && index === 0 ? { caller, requestId, receipt } : { caller, requestId },
    }));
  }

  /** An event that sets the whole state, and leaves the version and the time as they are. */
  encodeImport({ version, updatedAt, state }: MementoOf<A>): StoredEvent {
    const type = this.type.importEvent;
    return {
      id: randomUUID(),
      type,
      schemaVersion: this.#schemaVersion(type),
      version,
      occurredAt: updatedAt,
      data: state,
      metadata: { caller: null, requestId: null, importedAt: new Date().toISOString() },
    };
  }

  decode(aggregateId: string, stored: StoredEvent): EventOf<A> {
    const { id, type, schemaVersion, version, occurredAt } = stored;
    const upcasters = this.#upcasters.get(type);
    if (!upcasters || !(schemaVersion >= 1 && schemaVersion <= upcasters.length + 1)) {
      const what = upcasters ? `${type} in schema version ${schemaVersion}` : `type "${type}"`;
      throw new UnreadableStream(
        `Version ${version} of ${this.type.category} ${aggregateId} is an event of an unknown ` +
          `kind: ${what}. A newer release may have written it.`,
      );
    }
    let data = stored.data as Record<string, unknown>;
    for (let step = schemaVersion - 1; step < upcasters.length; step++)
      data = upcasters[step]!(data);
    return { type, data, id, aggregateId, version, occurredAt };
  }

  isImport(event: { readonly type: string }): boolean {
    return event.type === this.type.importEvent;
  }

  /** Whether `event` can come straight after an event at `version`. */
  follows(version: number, event: StoredEvent): boolean {
    return this.isImport(event) ? event.version >= version : event.version === version + 1;
  }

  #schemaVersion(type: string): number {
    return (this.#upcasters.get(type)?.length ?? 0) + 1;
  }
}
