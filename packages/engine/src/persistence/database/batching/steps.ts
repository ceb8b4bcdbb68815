import type { DataSource, EntityMetadata } from 'typeorm';
import type { Operation, Write } from '../operation';
import { columnsOf, type Field, field, tableName } from './fields';

/** An operation in terms of one database's columns. Each engine makes its SQL of this, once. */
export interface Statement {
  readonly operation: Operation;
  readonly entity: EntityMetadata;
  readonly table: string;
  readonly assigned: readonly Field[];
  readonly matched: readonly Field[];
  /** The assigned fields, then the matched ones. */
  readonly fields: readonly Field[];
  /** Its place in a transaction. */
  readonly stage: number;
}

export interface Step {
  readonly statement: Statement;
  readonly rows: readonly object[];
}

/**
 * Conditional writes come first, so that a writer that has lost its race touches no child row. The
 * fence comes last, because its row stays locked from then until the commit.
 */
const STAGES = { conditional: 0, update: 100, delete: 200, insert: 300, fence: 400 };

export function inOrder(a: Statement, b: Statement): number {
  return a.stage - b.stage || a.operation.id - b.operation.id;
}

/** Turns the writes of many changes into one step for each kind of write. */
export class Steps {
  readonly #statements = new Map<Operation, Statement>();
  readonly #fences = new Map<Operation, Statement>();

  constructor(private readonly dataSource: DataSource) {}

  of(writes: readonly Write[], fence?: Write): Step[] {
    const merged = new Map<Operation, object[]>();
    for (const { operation, rows } of writes) {
      const known = merged.get(operation);
      if (known) for (const row of rows) known.push(row);
      else if (rows.length > 0) merged.set(operation, [...rows]);
    }
    const steps: Step[] = Array.from(merged, ([operation, rows]) => ({
      statement: this.#statementFor(operation, this.#statements),
      rows,
    }));
    if (fence) {
      steps.push({
        statement: this.#statementFor(fence.operation, this.#fences),
        rows: fence.rows,
      });
    }
    return steps.sort((a, b) => inOrder(a.statement, b.statement));
  }

  #statementFor(operation: Operation, known: Map<Operation, Statement>): Statement {
    let statement = known.get(operation);
    if (!statement) {
      const entity = this.dataSource.getMetadata(operation.entity);
      const stage = known === this.#fences ? STAGES.fence : stageOf(operation, entity);
      known.set(operation, (statement = describe(operation, entity, stage)));
    }
    return statement;
  }
}

function describe(operation: Operation, entity: EntityMetadata, stage: number): Statement {
  const { verb, set, by, expect } = operation;
  const written = {
    insert: entity.columns.filter((column) => column.isInsert && !column.isGenerated),
    update: entity.columns.filter((column) => column.isUpdate && !column.isPrimary),
    delete: [],
  }[verb];
  const key = verb === 'insert' ? [] : entity.primaryColumns;
  const assigned = (set ? columnsOf(entity, set) : written).map((c, n) => field(`a${n}`, c));
  const matched = [
    ...(by ? columnsOf(entity, by) : key).map((column, n) => field(`m${n}`, column)),
    ...columnsOf(entity, expect ? [expect] : []).map((c) => field('expected', c, 'expected')),
  ];
  const fields = [...assigned, ...matched];
  return { operation, entity, table: tableName(entity), assigned, matched, fields, stage };
}

/** A parent is inserted before its children, and deleted after them. */
function stageOf({ verb, required }: Operation, entity: EntityMetadata): number {
  if (required) return STAGES.conditional;
  return STAGES[verb] + (verb === 'delete' ? -depthOf(entity) : depthOf(entity));
}

function depthOf(entity: EntityMetadata): number {
  const parents = entity.foreignKeys.map((key) => key.referencedEntityMetadata);
  return Math.max(0, ...parents.filter((parent) => parent !== entity).map((p) => depthOf(p) + 1));
}
