import type { z } from 'zod';
import { blankMemento } from '../../kernel/aggregate-root';
import type { Aggregate, EventOf, MementoOf } from '../../kernel/aggregate-store';
import type { ChangeEntry } from '../../kernel/change-feed';
import type { EventShapes } from '../../kernel/event';
import { nameBasedIds } from '../../kernel/name-based-id';
import { impersonalData, type Personal } from '../../kernel/personal';
import type { AggregateType, Erasure, RowMapping, Save } from './aggregate-type';
import { jsonRows } from './json-rows';
import { defineProjections, type ProjectionDefinitions } from './projections/define-projections';
import { encoderOf } from './shapes';
import { snapshotVersionOf } from './snapshot-codec';

type Shared = 'events' | 'importEvent' | 'maxBytes';

export interface AggregateDefinition<A extends Aggregate>
  extends Pick<AggregateType<A>, Shared>, ProjectionDefinitions<MementoOf<NoInfer<A>>> {
  /** In snake case. It names the streams, the table and the error codes, so it can never change. */
  readonly name: string;
  /** The state before the first event. */
  readonly initialState: NoInfer<MementoOf<A>['state']>;
  /** Its class, whose constructor takes a memento and the events that came after it. */
  readonly aggregate: new (origin: MementoOf<A>, history: readonly EventOf<A>[]) => A;
  readonly upcasters?: AggregateType<A>['upcasters'];
  /** Raise it when a handler, an upcaster or a helper of an index makes something else of what is stored. */
  readonly revision?: number;
  /** For personal data. The handler of `event` blanks the state, and sets its `erasedAt`. */
  readonly erasure?: {
    readonly event: EventOf<A>['type'];
    readonly personal: Personal<EventOf<A>>;
  };
  /** What the change feed says of a save, with nothing personal. Without it, the feed says nothing. */
  readonly changeOf?: (save: Save<A>) => object;
  /** Keeps the ids of its entries in the feed apart from another aggregate's. It is `name` unless set. */
  readonly entryIdPrefix?: string;
  /** Spares each save its rehearsal. Set it only if tests show that every save can be read back. */
  readonly trusted?: boolean;
  /** Without it, the rows are one table, `<name>_rows`, with the state as JSON. */
  readonly rows?: RowMapping<A>;
}

/** A hyphen would end a stream's category, and the other two are the engine's own streams. */
const NAME = /^(?!ordertrail|.*_snapshot$)[a-z][a-z\d_]{0,39}$/;
const entryIdFor = nameBasedIds('7d0c8f0e-5b0b-4c56-9d53-0e6a3f1b2c47');

export function defineAggregate<A extends Aggregate>(
  definition: AggregateDefinition<A>,
): AggregateType<A> {
  const { name, aggregate: Class, events, importEvent, erasure, changeOf, rows } = definition;
  if (!NAME.test(name)) {
    throw new Error(
      `"${name}" cannot name an aggregate: use up to 40 lower-case letters, digits and underscores, ` +
        'and neither begin with "ordertrail" nor end in "_snapshot".',
    );
  }
  const fields = Object.values<z.ZodObject>(events).flatMap(({ shape }) => Object.keys(shape));
  for (const [type, blanks] of Object.entries<object>(erasure?.personal ?? {})) {
    const unknown = Object.keys(blanks).find((field) => !fields.includes(field));
    if (unknown && !(events as EventShapes)[type]?.def.catchall)
      throw new Error(`personal.${type} of ${name} names ${unknown}, which no event has.`);
  }
  const { entryIdPrefix = name, trusted = false, revision = 1 } = definition;
  const upcasters = definition.upcasters ?? ({} as AggregateType<A>['upcasters']);
  const rebuild = (origin: MementoOf<A>, history: readonly EventOf<A>[] = []): A => {
    const aggregate = new Class(origin, history);
    if (aggregate.id === origin.id && aggregate.version === (history.at(-1) ?? origin).version)
      return aggregate;
    throw new Error(
      `The constructor of ${Class.name} must take a memento and a history, and pass both on: ` +
        'super(handlers, origin, history).',
    );
  };
  return {
    ...{ category: name, events, importEvent, token: Symbol(name), trusted },
    upcasters,
    toStored: encoderOf(name, events),
    projections: defineProjections(name, definition, {
      revision: `${revision}.${upcasters[importEvent]?.length ?? 0}`,
      migrated: rows?.entities ?? [],
    }),
    snapshotVersion: snapshotVersionOf(events, revision),
    maxBytes: definition.maxBytes,
    rows: rows ?? jsonRows(name),
    erasure: erasure && erasureOf<A>(erasure, importEvent),
    changeOf: changeOf && ((save) => entryOf(save, changeOf(save), entryIdPrefix)),
    fromEvents: (id, history) => rebuild(blankMemento(id, definition.initialState), history),
    fromMemento: rebuild,
  };
}

function erasureOf<A extends Aggregate>(
  { event, personal }: NonNullable<AggregateDefinition<A>['erasure']>,
  importEvent: string,
): Erasure<A> {
  return {
    event,
    impersonalData: (stored) => impersonalData(personal, stored),
    erased: (state: { erasedAt?: string | null }, at) => ({
      ...impersonalData(personal, { type: importEvent, data: state }),
      erasedAt: state.erasedAt ?? at,
    }),
  };
}

function entryOf(
  { after: { id, version, updatedAt } }: Save<Aggregate>,
  fields: object,
  prefix: string,
): ChangeEntry {
  // The version alone would not do: a restored database uses it again, for another change.
  const entryId = entryIdFor(`${prefix}${id} ${version} ${updatedAt}`);
  // The id is the entry's first field, and no field of the host's may replace it.
  return Object.assign({ id: entryId }, fields, { id: entryId, occurredAt: updatedAt });
}
