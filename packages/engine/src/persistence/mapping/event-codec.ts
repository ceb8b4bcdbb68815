import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import type { Memento } from '../../kernel/aggregate-root';
import type { Aggregate, EventOf, MementoOf } from '../../kernel/aggregate-store';
import { UnreadableStream } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { IdempotencyKey, Origin } from '../../kernel/repository';
import { ERASED_FINGERPRINT, type StoredEvent } from '../event-store/event-store';
import { type AggregateType, storedState, type Upcaster } from './aggregate-type';
import { firstLoss } from './plain-data';

/** Between an aggregate's events and their stored form. */
export class EventCodec<A extends Aggregate> {
  readonly #shapes: ReadonlyMap<string, z.ZodObject>;
  readonly #upcasters: ReadonlyMap<string, readonly Upcaster[] | undefined>;

  constructor(private readonly type: AggregateType<A>) {
    this.#shapes = new Map(Object.entries<z.ZodObject>(type.events));
    this.#upcasters = new Map(Object.entries<readonly Upcaster[] | undefined>(type.upcasters));
  }

  encode(
    events: readonly EventOf<A>[],
    { caller, requestId, idempotencyKey: receipt }: Origin,
  ): StoredEvent[] {
    return events.map(({ id, type, version, occurredAt, data }, index) => ({
      id,
      type,
      schemaVersion: this.#schemaVersion(type),
      version,
      occurredAt,
      data: this.type.toStored?.(type, data) ?? data,
      metadata: receipt && index === 0 ? { caller, requestId, receipt } : { caller, requestId },
    }));
  }

  /** The schema version of a whole state, which is that of an import's data. */
  get stateVersion(): number {
    return this.#schemaVersion(this.type.importEvent);
  }

  /** An event that sets the whole state, and leaves the version and the time as they are. */
  encodeImport(memento: MementoOf<A>): StoredEvent {
    return this.asImport({ ...memento, state: storedState(this.type, memento.state) });
  }

  /** As `encodeImport`, for a state that is in its stored form already. */
  asImport(
    { version, updatedAt, state }: Memento<object>,
    schemaVersion = this.stateVersion,
  ): StoredEvent {
    return {
      id: randomUUID(),
      type: this.type.importEvent,
      schemaVersion,
      version,
      occurredAt: updatedAt,
      data: state,
      metadata: { caller: null, requestId: null, importedAt: new Date().toISOString() },
    };
  }

  /** Fails with `UnreadableStream`, which names no value: any of them may be personal. */
  decode(aggregateId: string, stored: StoredEvent): EventOf<A> {
    const { id, type, version, occurredAt } = stored;
    const data = this.#parse(aggregateId, stored);
    if (typeof data === 'string')
      throw new UnreadableStream(
        `Version ${version} of ${this.type.category} ${aggregateId} ${data}.`,
      );
    return { type, data, id, aggregateId, version, occurredAt };
  }

  /** A whole state that was stored as the data of an import is. */
  decodeState(stored: Memento<object> & { readonly schemaVersion?: number }): object {
    const state = this.#parse(stored.id, this.asImport(stored, stored.schemaVersion));
    if (typeof state === 'string')
      throw new Error(
        `the stored state ${state}. If the shape has changed, it needs a default or an upcaster.`,
      );
    return state;
  }

  /** When the aggregate was erased, if these events know of it. */
  erasedAt(events: readonly StoredEvent[]): string | undefined {
    return events
      .map((event) => {
        if (this.isImport(event)) return erasedAtOf(event.data);
        return event.type === this.type.erasure?.event ? event.occurredAt : undefined;
      })
      .find(Boolean);
  }

  /** An erased aggregate's event with nothing personal in it. The very same, if it has nothing. */
  blank<Event extends StoredEvent>(aggregateId: string, stored: Event, erasedAt: string): Event {
    const { receipt, receipts } = stored.metadata;
    // The request for the erasure itself had nothing personal in it.
    const forget = <Kept extends IdempotencyKey>(kept: Kept, at: string): Kept =>
      at === erasedAt ? kept : { ...kept, fingerprint: ERASED_FINGERPRINT };
    const blanked = {
      ...stored,
      ...this.#blankData(aggregateId, stored),
      metadata: {
        ...stored.metadata,
        ...(receipt && { receipt: forget(receipt, stored.occurredAt) }),
        ...(receipts && { receipts: receipts.map((kept) => forget(kept, kept.at)) }),
      },
    };
    return JSON.stringify(blanked) === JSON.stringify(stored) ? stored : blanked;
  }

  isImport(event: { readonly type: string }): boolean {
    return event.type === this.type.importEvent;
  }

  /** Whether `event` can come straight after an event at `version`. */
  follows(version: number, event: Pick<StoredEvent, 'type' | 'version'>): boolean {
    return this.isImport(event) ? event.version >= version : event.version === version + 1;
  }

  /** The event's data in its present shape, or else what is wrong with the event. */
  #parse(aggregateId: string, stored: StoredEvent): object | string {
    const { type, schemaVersion } = stored;
    const shape = this.#shapes.get(type);
    if (!shape || !(schemaVersion >= 1 && schemaVersion <= this.#schemaVersion(type))) {
      const what = shape ? `${type} in schema version ${schemaVersion}` : `type "${type}"`;
      return `is an event of an unknown kind: ${what}. A newer release may have written it`;
    }
    const { data, error } = shape.safeParse(this.#upcast(aggregateId, stored));
    if (!error) return data;
    const field = ['data', ...(error.issues[0]?.path ?? [])].join('.');
    return `is a damaged ${type}: ${field} is missing or of the wrong type`;
  }

  #blankData(aggregateId: string, stored: StoredEvent): Partial<StoredEvent> {
    try {
      const event = this.decode(aggregateId, stored);
      const blank = this.type.erasure?.impersonalData(event) ?? event.data;
      const data = this.type.toStored?.(event.type, blank) ?? blank;
      // The stored data can hold more than it decodes to: fields that a shape or an upcaster drops.
      if (isDeepStrictEqual(blank, event.data) && !firstLoss(stored.data, data)) return {};
      return { data, schemaVersion: this.#schemaVersion(stored.type) };
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      // Nobody can tell which part of it is personal.
      return { data: {} };
    }
  }

  #upcast(aggregateId: string, stored: StoredEvent): unknown {
    const { id, type, schemaVersion, version, occurredAt } = stored;
    let data: unknown = stored.data;
    for (const upcast of this.#upcasters.get(type)?.slice(schemaVersion - 1) ?? []) {
      try {
        data = upcast(data as Record<string, unknown>, { id, aggregateId, version, occurredAt });
      } catch {
        // Upcasters are pure, so the data is at fault. No shape accepts this.
        return undefined;
      }
    }
    return data;
  }

  #schemaVersion(type: string): number {
    return (this.#upcasters.get(type)?.length ?? 0) + 1;
  }
}
