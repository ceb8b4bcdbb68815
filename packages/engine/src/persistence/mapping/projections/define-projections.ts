import { hash } from 'node:crypto';
import { Column, Entity, getMetadataArgsStorage, Index, PrimaryColumn } from 'typeorm';
import { NIL } from 'uuid';
import type { AggregateState, Memento } from '../../../kernel/aggregate-root';
import { nameBasedIds } from '../../../kernel/name-based-id';
import { erasedAtOf } from '../../../kernel/personal';
import type { EntityClass } from '../../database/operation';
import { snakeCase } from '../../database/orm/naming';
import type { ProjectionDefinition, ProjectionType } from './projection';
import { rowCheckFor } from './row-check';

type Indexes<State> = Readonly<
  Record<string, (state: State) => string | readonly string[] | null | undefined>
>;

export interface ProjectionDefinitions<M extends Memento<object>> {
  /** What `find` can search by. Each gives a text, a list of texts, or null. */
  readonly indexes?: Indexes<M['state']>;
  /** As `indexes`, but no two aggregates may have the same value. */
  readonly unique?: Indexes<M['state']>;
  readonly projections?: readonly ProjectionDefinition<M>[];
}

export interface IndexRow {
  value: string;
  aggregateId: string;
  /** A deleted aggregate stays in its indexes, so that an erasure can still select it. */
  isDeleted: boolean;
}

/**
 * An index holds digests of its values. They have one size, compare alike on every database, and
 * show nobody the text. Digests are stored, so this must never change.
 */
export const digestOf = nameBasedIds('b1f6a0c4-52d7-4c0e-9a57-3e8d1c6f4b20');

/** `revision` stands for whatever else can change the rows of a projection that has no revision. */
export function defineProjections<M extends Memento<object>>(
  aggregate: string,
  { indexes = {}, unique = {}, projections = [] }: ProjectionDefinitions<M>,
  { revision, migrated }: { revision: string; migrated: readonly EntityClass[] },
): ProjectionType<M>[] {
  const codeOf = (source: (...args: never[]) => unknown): string =>
    hash('sha256', revision + source.toString(), 'base64url');
  const complete = (
    definition: ProjectionDefinition<M>,
    code: string,
    isIndex = false,
  ): ProjectionType<M> => {
    const { entity, rows, owner } = definition;
    const ownsTable = !migrated.includes(entity);
    if (ownsTable && !owner) addOwnerColumn(entity);
    const check = ownsTable && !isIndex ? rowCheckFor(entity) : undefined;
    const rowsOf = (memento: M): readonly object[] => {
      const all = owner
        ? rows(memento)
        : rows(memento).map((row) => ({ ...row, aggregateId: memento.id }));
      if (check) all.forEach(check);
      return all;
    };
    return {
      ...definition,
      code,
      ownsTable,
      rows: rowsOf,
      owner: owner ?? { property: 'aggregateId', of: ({ id }) => id },
    };
  };
  const names = [...Object.keys(indexes), ...Object.keys(unique)];
  const fault = names.find((name, n) => !/^[a-z]\w*$/.test(name) || names.indexOf(name) < n);
  if (fault !== undefined)
    throw new Error(
      `"${fault}" cannot name an index of ${aggregate}: use letters, digits and underscores, with a lower-case letter first. A unique index needs no entry in \`indexes\`.`,
    );
  return [
    ...projections.map((one) => complete(one, one.revision?.toString() ?? codeOf(one.rows))),
    ...Object.entries({ ...indexes, ...unique }).map(([name, valuesOf]) => {
      const has = ({ state }: M, value: string): boolean =>
        [valuesOf(state)].flat().includes(value);
      const index = { name, isUnique: Object.hasOwn(unique, name), has };
      return { ...complete(indexOf<M>(aggregate, index, valuesOf), codeOf(valuesOf), true), index };
    }),
  ];
}

function indexOf<M extends Memento<object>>(
  aggregate: string,
  { name, isUnique }: { name: string; isUnique: boolean },
  valuesOf: Indexes<M['state']>[string],
): ProjectionDefinition<M> {
  @Entity(identifier(`${aggregate}_by_${snakeCase(name)}`), { withoutRowid: true })
  class Row {
    @PrimaryColumn('uuid') value!: string;
    @Column('boolean', { primary: !isUnique }) isDeleted!: boolean;
    @Column('uuid', { primary: !isUnique }) aggregateId!: string;
  }
  // `UniqueIndex` says what these are for.
  if (isUnique) {
    PrimaryColumn('uuid')(Row.prototype, 'slot');
    Column('boolean')(Row.prototype, 'isErased');
    Column('uuid')(Row.prototype, 'intentId');
  }
  const rows = ({ id, state }: M): object[] => {
    const values = new Set<unknown>([valuesOf(state) ?? []].flat());
    const { isDeleted } = state as AggregateState;
    const isErased = erasedAtOf(state) !== undefined;
    const claim = isUnique && { slot: isDeleted || isErased ? id : NIL, isErased, intentId: NIL };
    return Array.from(values, (value) => {
      if (typeof value === 'string') return { value: digestOf(value), isDeleted, ...claim };
      throw new Error(
        `The index ${name} of ${aggregate} must give a text, a list of texts, or null.`,
      );
    });
  };
  return { entity: Row, rows };
}

/** Gives the entity a property `aggregateId` and an index on it, unless it has them. */
function addOwnerColumn(entity: EntityClass): void {
  const storage = getMetadataArgsStorage();
  const table = storage.filterTables(entity)[0]?.name ?? snakeCase(entity.name);
  const name = identifier(`${table}_owner`);
  if (!storage.filterColumns(entity).some(({ propertyName }) => propertyName === 'aggregateId'))
    Column('uuid')(entity.prototype as object, 'aggregateId');
  if (!storage.filterIndices(entity).some((index) => index.name === name))
    Index(name, ['aggregateId'])(entity);
}

/** PostgreSQL would cut a longer name, and two might then be the same. */
function identifier(name: string): string {
  return name.length <= 63 ? name : `${name.slice(0, 54)}_${hash('sha256', name).slice(0, 8)}`;
}
