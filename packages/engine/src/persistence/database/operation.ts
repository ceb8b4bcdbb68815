export type EntityClass<Entity extends object = object> = new () => Entity;
export type Property<Entity> = keyof Entity & string;

/** One kind of change to one entity, for any number of rows. Declare it once, and use it often. */
export interface Operation {
  readonly id: number;
  readonly verb: 'insert' | 'update' | 'delete';
  readonly entity: EntityClass;
  /** The properties that are written. Without it, all of them. */
  readonly set?: readonly string[];
  /** The properties that select a row. Without it, the primary key. */
  readonly by?: readonly string[];
  /** A property that must still hold the row's `expected`. */
  readonly expect?: string;
  /** Whether a row that matches nothing is a `WriteConflict`. */
  readonly required?: boolean;
}

/** A part of a change, for `Database.commit`. */
export interface Write {
  readonly operation: Operation;
  readonly rows: readonly object[];
}

export type Writer<Row> = (rows: readonly Row[]) => Write;

export function inserter<Entity extends object, Generated extends Property<Entity> = never>(
  entity: EntityClass<Entity>,
): Writer<Omit<Entity, Generated>> {
  return writer({ verb: 'insert', entity });
}

/** With `expect`, the update is conditional: that property must still hold the row's `expected`. */
export function updater<
  Entity extends object,
  Set extends Property<Entity> = Property<Entity>,
  Expect extends Property<Entity> = never,
>(
  entity: EntityClass<Entity>,
  options: {
    set?: readonly Set[];
    by?: readonly Property<Entity>[];
    expect?: Expect;
    required?: boolean;
  } = {},
): Writer<
  Partial<Entity> &
    Pick<Entity, Set> &
    ([Expect] extends [never] ? unknown : { expected: Entity[Expect] })
> {
  return writer({ verb: 'update', entity, required: options.expect !== undefined, ...options });
}

export function deleter<Entity extends object, By extends Property<Entity>>(
  entity: EntityClass<Entity>,
  by: readonly By[],
  { required = false } = {},
): Writer<Pick<Entity, By>> {
  return writer({ verb: 'delete', entity, by, required });
}

let operationCount = 0;

function writer(parts: Omit<Operation, 'id'>): Writer<object> {
  const operation = { ...parts, id: operationCount++ };
  return (rows) => ({ operation, rows });
}
