import type { z } from 'zod';

/** What happened, as plain data. An aggregate's events are a union of these, told apart by `type`. */
export interface DomainEvent<Type extends string = string, Data extends object = object> {
  readonly type: Type;
  readonly data: Data;
}

/** The shape of the data of each event type. */
export type EventShapes<Type extends string = string> = Readonly<Record<Type, z.ZodObject>>;

/** The union of the events that have these shapes. */
export type EventsOf<Shapes extends EventShapes> = {
  [Type in keyof Shapes & string]: DomainEvent<Type, TypeOf<Shapes[Type]> & object>;
}[keyof Shapes & string];

export interface Stamp {
  readonly id: string;
  readonly aggregateId: string;
  readonly version: number;
  readonly occurredAt: string;
}

export type Stamped<Event extends DomainEvent> = Event & Stamp;

/**
 * One function for each event type, from the old state to the new. Handlers also run on replay, so
 * they check no rules and read nothing but their two arguments.
 */
export type Handlers<State, Event extends DomainEvent> = {
  readonly [Type in Event['type']]: (
    state: State,
    event: Stamped<Extract<Event, { type: Type }>>,
  ) => State;
};

/**
 * What is stored is declared once, as a zod schema: its shape. The shape gives the type of the same
 * name, and checks what is read back. It holds no limit and no table, because those change while
 * stored data does not. Input goes through the `parse…` functions instead.
 */
export type TypeOf<Shape extends z.ZodType> = Frozen<z.output<Shape>>;

type Frozen<Value> = Value extends
  string | number | bigint | boolean | null | undefined | Date | ((...args: never[]) => unknown)
  ? Value
  : { readonly [Key in keyof Value]: Frozen<Value[Key]> };
