import { randomUUID } from 'node:crypto';
import type { DomainEvent, Handlers, Stamped } from './event';

export interface AggregateState {
  readonly isDeleted: boolean;
}

/** All that there is to know about an aggregate at one version, as plain data. */
export interface Memento<State> {
  readonly id: string;
  readonly version: number;
  readonly updatedAt: string;
  readonly state: State;
}

/** The version of an aggregate that has no events yet. */
export const NEW_VERSION = -1;

export function blankMemento<State>(id: string, state: State): Memento<State> {
  return { id, version: NEW_VERSION, updatedAt: '', state };
}

/**
 * An object that changes only by applying its own events.
 *
 * A command method checks the rules and calls `raise`. The event's handler then computes the next
 * state. State is frozen and replaced whole, which has two uses: it can be handed out as it is, and
 * a handler that throws has changed nothing.
 */
export abstract class AggregateRoot<State extends AggregateState, Event extends DomainEvent> {
  readonly #handlers: Handlers<State, Event>;
  #now: Memento<State>;
  #uncommitted: Stamped<Event>[] = [];

  /** Starts from a memento, blank or stored, and replays the events that came after it. */
  protected constructor(
    handlers: Handlers<State, Event>,
    origin: Memento<State>,
    history: readonly Stamped<Event>[] = [],
  ) {
    this.#handlers = handlers;
    let memento = origin;
    for (const event of history) memento = this.#apply(memento, event);
    this.#now = deepFreeze(memento);
  }

  get id(): string {
    return this.#now.id;
  }

  get version(): number {
    return this.#now.version;
  }

  get isDeleted(): boolean {
    return this.#now.state.isDeleted;
  }

  get state(): State {
    return this.#now.state;
  }

  get memento(): Memento<State> {
    return this.#now;
  }

  get uncommittedEvents(): readonly Stamped<Event>[] {
    return [...this.#uncommitted];
  }

  /** For repositories, once a save has succeeded. */
  markCommitted(): void {
    this.#uncommitted = [];
  }

  /** Each call is a new event, unless it is given one of `uncommittedEvents`, which has been applied. */
  protected raise(event: Event): void {
    if (this.#isUncommitted(event)) return;
    const stamped = deepFreeze(this.#stamp(event));
    this.#now = deepFreeze(this.#apply(this.#now, stamped));
    this.#uncommitted.push(stamped);
  }

  /** For a command that has to know when its event will be stamped. */
  protected nextEventTime(): string {
    return this.#nextTime();
  }

  #isUncommitted(event: Event): boolean {
    return 'id' in event && this.#uncommitted.some(({ id }) => id === event.id);
  }

  /** Field by field: spreading into a wider object costs V8 a new hidden class each time. */
  #stamp(event: Event): Stamped<Event> {
    return {
      type: event.type,
      data: event.data,
      id: randomUUID(),
      aggregateId: this.id,
      version: this.version + 1,
      occurredAt: this.#nextTime(),
    } as Stamped<Event>;
  }

  /**
   * Events that are saved together share one time, and each save is later than the one before,
   * whatever the clock says. "As it was at a time" thus names one version that was really stored.
   */
  #nextTime(): string {
    const previous = this.#now.updatedAt;
    if (this.#uncommitted.length > 0) return previous;
    const now = new Date().toISOString();
    return now > previous ? now : new Date(Date.parse(previous) + 1).toISOString();
  }

  #apply(before: Memento<State>, event: Stamped<Event>): Memento<State> {
    // `Handlers` pairs each type with its event; the compiler cannot follow that through a union.
    const handler = this.#handlers[event.type as Event['type']] as (
      state: State,
      event: Stamped<Event>,
    ) => State;
    return {
      id: before.id,
      version: event.version,
      updatedAt: event.occurredAt,
      state: handler(before.state, event),
    };
  }
}

/** Parts that are frozen already are passed over, so a new state costs only what it adds. */
function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value)) {
    if (Array.isArray(value)) value.forEach(deepFreeze);
    else for (const name in value) deepFreeze(value[name]);
    if (value instanceof Date || value instanceof Map || value instanceof Set) forbidChanges(value);
    Object.freeze(value);
  }
  return value;
}

/** Freezing does not reach what these hold, and a change in place would alter the earlier state too. */
function forbidChanges(object: object): void {
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(object)))
    if (/^(set|add$|delete$|clear$)/.test(name))
      Object.defineProperty(object, name, { value: refuseChange });
}

function refuseChange(): never {
  throw new TypeError('A value in a state or an event cannot be changed. Make a new one.');
}
