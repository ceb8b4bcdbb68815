import { isDeepStrictEqual } from 'node:util';
import type { Aggregate, MementoOf } from '../../kernel/aggregate-store';
import { RuleViolation } from '../../kernel/errors';
import { erasedAtOf } from '../../kernel/personal';
import type { Origin } from '../../kernel/repository';
import { type AggregateType, storedState } from './aggregate-type';
import { cannotBeStored, weightOf } from './plain-data';
import {
  checkErasure,
  checkPersonal,
  checkReplay,
  checkState,
  jsonOf,
  readBack,
} from './read-back';

// EventStoreDB takes 1 MiB in one append. A save's events go in one, and so does a whole state when
// it is imported. The limits hold in every mode, since any aggregate may have to move there one day.
const APPEND_BYTES = 1024 * 1024;
/** The first event also carries the idempotency key. */
const SAVE_BYTES = APPEND_BYTES - 4096;
/** Room for an event's type, versions and time. Its caller and request id are counted separately. */
const ENVELOPE_BYTES = 151;
/** An import also carries the live idempotency keys. */
const STATE_BYTES = APPEND_BYTES - 150 * 1024;

/** Refuses the uncommitted change unless every store could hold it, read it back and erase it. */
export function checkStorable<A extends Aggregate>(
  type: AggregateType<A>,
  aggregate: A,
  before: MementoOf<A> | undefined,
  { caller, requestId }: Origin,
): void {
  const { category: name, erasure } = type;
  const { uncommittedEvents: events, memento } = aggregate;
  const stored = events.map((event) => readBack(type, event));
  for (const event of events) {
    if (erasedAtOf(before?.state) && !isDeepStrictEqual(erasure?.impersonalData(event), event.data))
      throw new RuleViolation(
        `${name}_erased`,
        `The ${name} is erased, and takes nothing personal.`,
      );
    if (event.type === erasure?.event && typeof erasedAtOf(memento.state) !== 'string')
      throw new Error(`The handler of ${event.type} must set erasedAt to the event's occurredAt.`);
  }
  if (!type.trusted) {
    checkState(type, memento);
    if (events.some((event) => event.type === erasure?.event)) checkErasure(type, memento);
    const decoded = events.map((event, n) => ({ ...event, data: stored[n]!.data }));
    checkReplay(type, before, decoded, memento);
    checkPersonal(type, before, decoded);
    // With an outside store the feed's entry is written after the append, too late to refuse it.
    const eventTypes = events.map((event) => event.type);
    JSON.stringify(
      type.changeOf?.({ before, after: memento, eventTypes }),
      (field, value: unknown) => {
        if (typeof value === 'bigint')
          throw cannotBeStored('the feed', 'JSON has no bigint', [field]);
        return value;
      },
    );
  }

  const envelope = bytesOf(jsonOf([caller, requestId, requestId, requestId]));
  const saved = stored.reduce(
    (sum, { json }) => sum + bytesOf(json) + ENVELOPE_BYTES + envelope,
    0,
  );
  if (saved > SAVE_BYTES) throw tooLarge(name, 'change', saved, SAVE_BYTES);

  const limit = type.maxBytes?.(aggregate, STATE_BYTES) ?? STATE_BYTES;
  const state = storedState(type, memento.state);
  if (4 * weightOf(state) < limit) return;
  const size = bytesOf(JSON.stringify(state));
  // One that has outgrown its limit may still shrink.
  if (size > limit && (!before || size > bytesOf(JSON.stringify(storedState(type, before.state)))))
    throw tooLarge(name, name, size, limit);
}

const bytesOf = (json: string): number => Buffer.byteLength(json);

function tooLarge(name: string, what: string, bytes: number, limit: number): RuleViolation {
  return new RuleViolation(
    `${name}_too_large`,
    `The ${what} would take ${bytes} bytes to store, and ${limit} is the most. Shorten its texts, or split it.`,
  );
}
