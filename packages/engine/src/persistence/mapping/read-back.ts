import type { z } from 'zod';
import type { Aggregate, EventOf, MementoOf } from '../../kernel/aggregate-store';
import { InvalidValue } from '../../kernel/errors';
import type { DomainEvent } from '../../kernel/event';
import type { AggregateType } from './aggregate-type';
import {
  cannotBeStored,
  firstDifference,
  firstLoss,
  firstLostClass,
  firstNonJson,
  isSameData,
} from './plain-data';

// These checks do in memory what a later load will do, so that a save which would come back as
// something else is refused before anything is stored.

type Fields = Record<string, unknown>;

/** NUL and half a surrogate pair, as JSON has them. PostgreSQL takes neither. */
const BAD_ESCAPE = /(?<!\\)(\\\\)*\\u(0000|d[89a-f])/;

/** Refuses a text that one of the databases cannot hold. */
export function jsonOf(value: object): string {
  const json = JSON.stringify(value);
  if (json.includes('\\u') && BAD_ESCAPE.test(json))
    throw new InvalidValue('must hold neither NUL nor half a surrogate pair', 'text');
  return json;
}

/** An event's data as it will be stored, and as a load will then give it. Refuses any loss. */
export function readBack<A extends Aggregate>(
  { category, events, toStored }: AggregateType<A>,
  { type, data }: DomainEvent,
): { json: string; data: object } {
  const shape = (events as Readonly<Record<string, z.ZodObject | undefined>>)[type];
  if (!shape) throw new Error(`${type} is not among the events that ${category} is defined with.`);
  const stored = toStored?.(type, data) ?? data;
  const notJson = firstNonJson(stored);
  if (notJson) throw cannotBeStored(type, 'JSON has no such value', notJson);
  const json = jsonOf(stored);
  const { data: parsed, error } = shape.safeParse(JSON.parse(json));
  if (error) throw cannotBeStored(type, error.issues[0]!.message, error.issues[0]!.path);
  const lost = firstLoss(data, parsed);
  if (lost) throw cannotBeStored(type, 'its shape lacks the field, or alters the value', lost);
  return { json, data: parsed };
}

/** A state is stored as the data of the import event: in a switch, in an export and in JSON rows. */
export function checkState<A extends Aggregate>(
  type: AggregateType<A>,
  { id, version, updatedAt, state }: MementoOf<A>,
): void {
  const { importEvent } = type;
  const { data: copy } = readBack(type, { type: importEvent, data: state });
  const instance = firstLostClass(state, copy);
  if (instance) throw cannotBeStored(importEvent, 'a load would give it as plain JSON', instance);
  const added = firstLoss(copy, state);
  if (added)
    throw cannotBeStored(importEvent, 'the state lacks it, and its shape fills it in', added);

  const stamp = { id, aggregateId: id, version, occurredAt: updatedAt };
  const imported = type.fromEvents(id, [{ type: importEvent, data: state, ...stamp }]);
  const changed = firstDifference(state, imported.memento.state);
  if (changed)
    throw new Error(
      `The handler of ${importEvent} must return its data as it is, but changes ${changed.join('.')}.`,
    );
}

/** The engine blanks the stores by `personal`, so the handler must have blanked the state alike. */
export function checkErasure<A extends Aggregate>(
  { erasure, importEvent }: AggregateType<A>,
  { state, updatedAt }: MementoOf<A>,
): void {
  const path = firstDifference(state, erasure?.erased(state, updatedAt));
  if (path)
    throw new Error(
      `The handler of ${erasure?.event} must blank ${path.join('.')} as personal.${importEvent} does.`,
    );
}

export function checkReplay<A extends Aggregate>(
  type: AggregateType<A>,
  before: MementoOf<A> | undefined,
  events: readonly EventOf<A>[],
  after: MementoOf<A>,
): void {
  const replayed = before ? type.fromMemento(before, events) : type.fromEvents(after.id, events);
  const path = firstDifference(after.state, replayed.memento.state);
  if (!path) return;
  const types = [...new Set(events.map(({ type }) => type))].join(', ');
  throw new Error(
    `Replaying ${types} gives the ${type.category} another ${path.join('.')} than it has now. A handler ` +
      'may read only its two arguments, an event must not rely on a default or on an undefined ' +
      'field, and a new aggregate must start from initialState.',
  );
}

/**
 * An erasure blanks the history by `personal`. So the blanked events, replayed on an erased state, must
 * not bring any of their data into a field that is personal in the state.
 */
export function checkPersonal<A extends Aggregate>(
  type: AggregateType<A>,
  before: MementoOf<A> | undefined,
  events: readonly EventOf<A>[],
): void {
  const { erasure } = type;
  if (!erasure || events.length === 0) return;
  const blank = (state: object): Fields => ({
    ...erasure.erased(state, ''),
    erasedAt: (state as Fields).erasedAt,
  });
  const blanked = events.map((event) => ({ ...event, data: erasure.impersonalData(event) }));
  const origin = before && { ...before, state: blank(before.state) };
  let state: object;
  try {
    const id = events[0]!.aggregateId;
    ({ state } = (
      origin ? type.fromMemento(origin, blanked) : type.fromEvents(id, blanked)
    ).memento);
  } catch (cause) {
    const types = events.map((event) => event.type).join(', ');
    throw new Error(`The handlers of ${types} must also take their data as an erasure leaves it.`, {
      cause,
    });
  }
  const erased = blank(state);
  for (const [field, value] of Object.entries(state)) {
    if (isSameData(value, erased[field])) continue;
    const [all, kept] = [new Set(textsIn(value)), new Set(textsIn(erased[field]))];
    const source = events.find(({ data }, n) => {
      const left = new Set(textsIn(blanked[n]!.data));
      return textsIn(data).some((text) => left.has(text) && all.has(text) && !kept.has(text));
    });
    if (source)
      throw new Error(
        `${source.type} sets ${field}, which is personal, from data that an erasure would leave in the history. Add that field to personal.${source.type}.`,
      );
  }
}

function textsIn(value: unknown): string[] {
  if (value instanceof Date) return [value.toISOString()];
  if (typeof value === 'object' && value) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' && value ? [value] : [];
}
